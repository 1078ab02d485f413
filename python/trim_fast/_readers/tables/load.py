"""From any source to an oriented, checked table."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

import numpy as np

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.reading import Axis, TableOptions
from trim_fast._readers import limits, registry
from trim_fast._readers.tables import formats
from trim_fast._readers.tables.facts import Facts
from trim_fast._readers.tables.grid import Grid, is_sparse
from trim_fast._readers.tables.orientation import OTHER, orient
from trim_fast._readers.tables.variables import tidy_variables
from trim_fast._readers.text import words
from trim_fast._readers.text.cells import Floats

FORMATS = registry.discover(formats)


@dataclass(eq=False)
class Table:
    """Named variables over the same samples."""

    variables: list[str]
    n_samples: int
    values: Any = field(repr=False)  # variables x samples: an array of any real dtype, or CSR
    samples: list[str] | None = field(repr=False)
    notes: list[str]
    warnings: list[str]
    about: Facts = field(default_factory=dict, repr=False)  # what it knows of its samples
    corner: str = ""  # the title of the samples' labels
    in_memory: bool = False
    count_layers: Callable[[], list[str]] = list  # the layers that hold whole numbers from 0

    def dense(self, indices: Sequence[int]) -> Floats:
        """A fresh array with one row for each of these variables. NaN marks a missing value."""
        limits.check_shape("The part of the data in use", len(indices), self.n_samples)
        chosen = self.values[np.asarray(indices, dtype=np.intp)]
        if is_sparse(chosen):
            chosen = chosen.astype(np.float64).toarray()
        return np.ascontiguousarray(chosen, dtype=np.float64)


def load_table(
    source: Any,
    options: TableOptions,
    *,
    names: Collection[str] = (),
    by_labels: bool = False,
    sample_names: Collection[str] = (),
    about: Collection[str] = (),
) -> Table:
    """Read a table and turn it the right way round.

    `names` are the variables that the caller wants. With `by_labels`, the look of the labels
    may settle the orientation where nothing else does. So may a sample sheet's `sample_names`, and
    the titles `about` the samples, whose columns or rows are kept for `load_sheet`.
    """
    names = dict.fromkeys(map(str, names))
    opened = registry.Source(source, "The data", options, names)
    opened.about, opened.sample_names = set(about), set(sample_names)
    grid: Grid = registry.read(FORMATS, opened)
    if 0 in grid.values.shape:
        aside = f" Its columns {listing(grid.set_aside)} hold text." if grid.set_aside else ""
        raise InputError(
            f"{grid.name}, read as {grid.format}, holds no numbers.{aside} "
            "Give a table of measurements."
        )
    samples_in, reason = orient(grid, opened, by_labels=by_labels)
    if is_sparse(grid.values):
        grid.values = grid.values.tocsr() if samples_in == "columns" else grid.values.tocsc()
    _drop_extras(grid, samples_in)
    values, variables, samples = grid.values, grid.rows, grid.columns
    if samples_in == "rows":
        values, variables, samples = values.T, samples, variables
    if variables is None:
        variables = [str(i) for i in range(values.shape[0])]
        grid.notes.append("The variables have no names, so they are numbered from 0.")
    missing = _count_missing(grid)
    values, variables = tidy_variables(grid, values, variables, options.duplicates)
    if 0 in values.shape:
        raise InputError(f"{grid.name} holds no named measurements. Check its labels.")

    name = "the data" if grid.name == "The data" else grid.name
    shape = f"{len(variables):,} variables x {values.shape[1]:,} samples"
    notes = [
        f"Read {name} as {grid.format}: {shape}.",
        f"Samples are in {OTHER[samples_in] if grid.transposed else samples_in}, {reason}.",
        *grid.notes,
    ]
    if grid.corner and samples_in == "rows":
        took = f"Took {grid.corner!r} as the samples' labels, not as a variable."
        if (
            options.labels is None
            and grid.corner not in about
            and words.look_measured(samples or [])
        ):
            grid.warnings.append(f"{took} If it is one, give --no-labels (labels=False).")
        else:
            notes.append(took)
    if repeated := [label for label, count in Counter(samples or ()).items() if count > 1]:
        notes.append(f"Kept every sample, though some share a label: {listing(repeated, 4)}.")
    if grid.set_aside:
        notes.append(f"Set aside as annotation: {listing(grid.set_aside, 12)}.")
    if missing:
        notes.append(f"{missing:,} missing cell(s).")
    table = Table(variables, values.shape[1], values, samples, notes, grid.warnings)
    table.about, table.corner = grid.about[samples_in], grid.corner if samples_in == "rows" else ""
    table.in_memory, table.count_layers = opened.in_memory, grid.count_layers
    return table


def _drop_extras(grid: Grid, samples_in: Axis) -> None:
    """Take out the numbers that are not measurements: totals, and the genes' IDs and positions."""
    if grid.rows and (count := _count_summaries(grid.rows)):
        # As a variable a total does no harm; as a sample it would distort every estimate.
        last = f"{listing(grid.rows[-count:])}, at the end of {grid.name}"
        if samples_in == "rows":
            grid.warnings.append(f"Set aside {last}, as no samples.")
            grid.keep("rows", list(range(len(grid.rows) - count)))
        else:
            grid.warnings.append(f"Kept {last}, among the variables.")
    if samples_in == "rows" or grid.samples_in is not None:
        return
    if grid.first_may_label and grid.rows is None:
        raise InputError(
            f"{grid.name}: the first column could be the variables' identifiers or a sample. "
            f"Say which with {option('labels')} or --no-labels."
        )
    titles = grid.columns or []
    extra = {j for j, title in enumerate(titles) if words.is_annotation_name(words.key(title))}
    extra.update(range(len(titles) - _count_summaries(titles), len(titles)))
    if extra:
        keep = [j for j in range(len(titles)) if j not in extra]
        grid.set_aside += [titles[j] for j in sorted(extra)]
        grid.keep("columns", keep)


def _count_summaries(labels: list[str]) -> int:
    """How many of the last labels are those of totals and averages."""
    return len(list(takewhile(words.is_summary_name, map(words.key, reversed(labels)))))


def _count_missing(grid: Grid) -> int:
    """The number of missing cells. An infinite one is an error."""
    sparse = is_sparse(grid.values)
    stored = grid.values.data if sparse else grid.values
    if stored.dtype.kind != "f":
        return 0
    if not np.isinf(stored).any():
        return int(np.isnan(stored).sum())
    if sparse:
        entries = grid.values.tocoo()
        k = np.isinf(entries.data).argmax()
        i, j = entries.row[k], entries.col[k]
    else:
        i, j = np.unravel_index(np.isinf(stored).argmax(), stored.shape)
    row = repr(grid.rows[i]) if grid.rows else f"{i + 1} (counting from 1)"
    column = repr(grid.columns[j]) if grid.columns else f"{j + 1} (counting from 1)"
    if grid.transposed:
        row, column = column, row
    raise InputError(
        f"{grid.name}, row {row}, column {column}: the value is infinite. Write NA if it is "
        "missing; if it is the logarithm of 0, add a pseudocount first."
    )
