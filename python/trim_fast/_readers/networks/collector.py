"""From columns of cells to Edges, with the checks that every list of edges gets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trim_fast._base.errors import InputError, option
from trim_fast._options.reading import NetworkOptions
from trim_fast._readers.networks.columns import Columns
from trim_fast._readers.networks.edges import Edges
from trim_fast._readers.networks.filters import EdgeFilter
from trim_fast._readers.networks.simple import Ends
from trim_fast._readers.networks.weights import parse_weights
from trim_fast._readers.text.dialect import Row

Numbers = Sequence[int] | NDArray[np.intp]  # of lines or rows, for messages

_BATCH = 2**15


class Collector:
    """Takes batches of Arrow arrays, one for each of the `wanted` columns.

    All hold text, but the weights may be float64. `dash` says that - stands for no name.
    """

    def __init__(
        self,
        edges: Edges,
        options: NetworkOptions,
        columns: Columns,
        place: Callable[[int], str],
        *,
        dash: bool,
    ) -> None:
        self.edges, self.columns, self.place, self.dash = edges, columns, place, dash
        self.filter = EdgeFilter(edges, options.edge_filter, columns.header, columns.width)
        self.wanted = list(dict.fromkeys([*columns.used, *self.filter.columns]))
        self.unnamed = 0
        self.names: list[Any] = []  # of each batch, its sources and then its targets
        self.ends: list[Ends] = []  # positions in all the `names`, joined
        self.name_count = 0
        self.weights: list[Any] = []
        self.numbers: list[Numbers] = []

    def add_rows(self, rows: Iterable[Row]) -> None:
        numbers: list[int] = []
        cells: dict[int, list[str]] = {j: [] for j in self.wanted}

        def flush() -> None:
            self.add({j: pa.array(c, pa.string()) for j, c in cells.items()}, np.array(numbers))
            numbers.clear()
            cells.update((j, []) for j in self.wanted)

        for number, row in rows:
            numbers.append(number)
            for j, column in cells.items():
                column.append(row[j] if j < len(row) else "")
            if len(numbers) == _BATCH:
                flush()
        flush()

    def add(self, cells: Mapping[int, Any], numbers: Numbers) -> None:
        if not len(numbers):
            return
        keep = self.filter.keep(cells, len(numbers))
        ends, dashed = np.empty((len(numbers), 2), np.int32), np.zeros(len(numbers), bool)
        for side, j in enumerate(self.columns.ends):
            coded = pc.dictionary_encode(cells[j])
            names, codes = pc.utf8_trim_whitespace(coded.dictionary), coded.indices.to_numpy()
            for faulty, fault in (
                (pc.equal(names, ""), "lacks a node's name. Complete or remove it."),
                (pc.match_substring(names, "\n"), "has a line break inside a name. Remove it."),
            ):
                # Not by true_count, which crashes pyarrow 15.
                if (found := np.asarray(faulty)).any() and (rows := found[codes] & keep).any():
                    raise InputError(f"{self.place(numbers[rows.argmax()])} {fault}")
            if self.dash and (dashes := np.asarray(pc.equal(names, "-"))).any():
                dashed |= dashes[codes]
            ends[:, side] = codes + self.name_count
            self.names.append(names.cast(pa.large_string()))
            self.name_count += len(names)
        self.unnamed += int((dashed & keep).sum())
        keep &= ~dashed
        weights = None if self.columns.weight is None else cells[self.columns.weight]
        if not keep.all():
            ends, numbers = ends[keep], np.asarray(numbers)[keep]
            weights = None if weights is None else weights.filter(pa.array(keep))
        self.ends.append(ends)
        if weights is not None:
            self.weights.append(weights)
            self.numbers.append(numbers)

    def finish(self, separator: str | None = None) -> Edges:
        edges, columns = self.edges, self.columns
        self.filter.report()
        if self.ends:
            coded = pa.concat_arrays(self.names).dictionary_encode()
            edges.nodes, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
            edges.ends = np.concatenate([codes[ends] for ends in self.ends])
        if self.unnamed:
            edges.notes.append(f"Dropped {self.unnamed:,} edge(s) with '-' for a name.")
        if columns.weight is None or not len(edges.ends):
            return edges
        parts = parse_weights(edges.name, self.weights, separator)
        for values, cells, numbers in zip(parts, self.weights, self.numbers, strict=True):
            if not np.isfinite(values).all():
                i = int(np.isfinite(values).argmin())
                cell = "" if cells[i].as_py() is None else str(cells[i].as_py()).strip()
                raise InputError(
                    f"{self.place(numbers[i])}: the weight {cell[:60]!r} in "
                    f"{columns.title(columns.weight)} is not a finite number. Correct it, or name "
                    f"only the two ends with {option('edge_columns')}."
                )
        edges.weights = np.concatenate(parts)
        return edges
