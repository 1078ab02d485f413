"""Edges as they are listed, and their collection from rows of cells or from a DataFrame."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputError, option
from trim_fast._options.reading import NetworkOptions
from trim_fast._readers.networks.columns import choose_columns, guessed_weight
from trim_fast._readers.registry import Format, Source
from trim_fast._readers.text.cells import NumberParser, spell_all, to_arrow
from trim_fast._readers.text.dialect import Row
from trim_fast._readers.text.rows import extent
from trim_fast._readers.text.words import is_comment


@dataclass
class Edges:
    name: str
    format: str
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    weights: list[float] | None = None
    order: list[str] | None = None  # of the nodes, if the source lists them apart
    header_uncertain: bool = False
    guessed_weight: str | None = None  # the title of a column that does not call itself a weight
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


NetworkSource = Source[NetworkOptions]
NetworkFormat = Format[NetworkOptions, Edges]


def from_frame(source: NetworkSource, frame: pd.DataFrame) -> Edges:
    name, given = source.name, source.options.edge_columns
    if frame.empty:
        raise InputError(f"{name} has no edges. Give at least one pair of names.")
    header = spell_all(frame.columns)
    sample = [spell_all(row) for row in frame.head(100).itertuples(index=False)]
    columns = choose_columns(name, header, sample, given)
    cells = zip(*(spell_all(frame.iloc[:, j].tolist()) for j in columns), strict=True)
    edges = Edges(name, source.format, guessed_weight=guessed_weight(header, columns, given))
    body = enumerate(map(list, cells), 1)
    titles = [header[j] for j in columns]
    collect(edges, body, titles, list(range(len(columns))), lambda i: f"{name}, edge {i}")
    return edges


def collect(
    edges: Edges,
    body: Iterable[Row],
    header: list[str] | None,
    columns: list[int],
    place: Callable[[int], str],
    separator: str | None = None,
    most: int | None = None,
) -> None:
    a, b, *weight = columns
    last, numbers, texts, unnamed = max(columns), [], [], 0
    for number, cells in body:
        if cells[0][:1] in "#!/%`" and is_comment(cells[0]):
            continue
        if len(cells) <= last or (most and len(cells) > most and extent(cells) > most):
            raise InputError(
                f"{place(number)} has {extent(cells)} cell(s), unlike the other lines. Give "
                "every edge the same columns, and quote names that hold the separator."
            )
        source, target = sys.intern(cells[a].strip()), sys.intern(cells[b].strip())
        if not source or not target:
            raise InputError(f"{place(number)} lacks a node's name. Complete or remove it.")
        if "\n" in source or "\n" in target:
            raise InputError(f"{place(number)} has a line break inside a quoted name. Remove it.")
        if source == "-" or target == "-":
            unnamed += 1
            continue
        edges.sources.append(source)
        edges.targets.append(target)
        if weight:
            numbers.append(number)
            texts.append(cells[weight[0]])
    titles = [repr(header[j]) if header else f"column {j + 1}" for j in columns]
    weighted = f"weights from {titles[2]}" if weight else "no weights"
    edges.notes.append(f"Nodes from {titles[0]} and {titles[1]}; {weighted}.")
    if unnamed:
        edges.notes.append(f"Dropped {unnamed:,} edge(s) with '-' for a name.")
    if not texts:
        return
    remedy = "Save it with tabs between the columns, and weights such as 1234.5."
    parser = NumberParser(edges.name, None, separator, remedy)
    cells = to_arrow(texts)
    parser.settle(cells)
    values, _ = parser.parse(cells)
    if not np.isfinite(values).all():
        i = int(np.isfinite(values).argmin())
        raise InputError(
            f"{place(numbers[i])}: the weight {texts[i][:60]!r} in {titles[2]} is not a finite "
            f"number. Correct it, or name only the two ends with {option('edge_columns')}."
        )
    edges.weights = values.tolist()
