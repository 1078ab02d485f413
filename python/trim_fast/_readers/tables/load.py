"""From any source to an oriented, checked table."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.reading import Axis, Duplicates, Missing, TableOptions
from trim_fast._readers import limits, registry
from trim_fast._readers.labels import Labels
from trim_fast._readers.matching import count_matches
from trim_fast._readers.spelling import Spellings
from trim_fast._readers.tables import codes, extras, formats
from trim_fast._readers.tables.facts import Facts, taken
from trim_fast._readers.tables.grid import Grid, TableSource, is_sparse
from trim_fast._readers.tables.long_look import refuse_long
from trim_fast._readers.tables.orientation import OTHER, orient
from trim_fast._readers.tables.variables import repeats_error, tidy_variables
from trim_fast._readers.text import words
from trim_fast._readers.text.cells import Floats, spell_all

FORMATS = registry.discover(formats)

GIVE_NUMBERS = "Give a table of measurements."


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
    name: str = "The data"
    repeated: list[str] = field(default_factory=list)  # each stands for several variables' sum
    codes: Missing | None = None  # what was declared missing
    other_counts: Floats | float = 0.0  # each sample's sum over variables that a stack left out
    may_label: list[str] = field(default_factory=list)  # variables that could be the samples' IDs

    def label_columns(self, titles: Collection[str]) -> list[Labels]:
        """What may label the samples, the likeliest first. The other file has these ``titles``."""
        own = [] if self.samples is None else [Labels(self.corner, self.samples, is_index=True)]
        if own and not own[0].may_number_rows:
            return own
        shared, found = Spellings(titles), []
        for title, fact in self.about.items():
            with suppress(InputError):  # unclear numbers are no labels
                if words.names_individuals(title) or title in shared:
                    found.append(Labels(title, fact().cells))
        for title in filter(self.variables.__contains__, self.may_label):
            values = self.dense([self.variables.index(title)])[0]
            found.append(Labels(title, spell_all(values.tolist())))
        found = [c for c in found if c.are_distinct and not (c.may_number_rows or c.are_measured)]
        return sorted(found, key=lambda column: -column.standing) + own

    def as_labels(self, column: Labels, notes: list[str]) -> list[str]:
        """The variable that this column is, if any. It is no measurement then."""
        if column.title not in self.may_label:
            return []
        notes.append(
            f"Took {column.title!r} in {self.name} as the samples' labels, not as a variable. If "
            "it is one, name it in the network or a list."
        )
        return [column.title]

    def without(self, names: Collection[str]) -> Self:
        kept = [at for at, name in enumerate(self.variables) if name not in names]
        if len(kept) == len(self.variables):
            return self
        return replace(self, variables=[self.variables[v] for v in kept], values=self.values[kept])

    def among(self, kept: NDArray[np.intp]) -> Self:
        """With just these samples, in this order."""
        if np.array_equal(kept, np.arange(self.n_samples)):
            return self
        return replace(
            self,
            n_samples=len(kept),
            values=self.values[:, kept],
            samples=self.samples and [self.samples[at] for at in kept],
            about=taken(self.about, kept.tolist()),
            other_counts=np.broadcast_to(self.other_counts, self.n_samples)[kept],
        )

    def check_use(self, names: Collection[str]) -> None:
        """Stop if one of these names is that of several variables."""
        if used := sorted(set(self.repeated).intersection(names)):
            raise repeats_error(self.name, used)

    def dense(self, indices: Sequence[int]) -> Floats:
        """A fresh array with one row for each of these variables. NaN marks a missing value."""
        limits.check_shape("The part of the data in use", len(indices), self.n_samples)
        chosen = self.values[np.asarray(indices, dtype=np.intp)]
        if is_sparse(chosen):
            chosen = chosen.astype(np.float64).toarray()
        return np.ascontiguousarray(chosen, dtype=np.float64)

    def part(self, indices: Sequence[int], samples: NDArray[np.intp]) -> NDArray[np.floating]:
        """As ``dense``, at some of the samples."""
        return self.dense(indices)[:, samples]


def labels_of(source: Any, name: str) -> set[str]:
    """Those of a table's rows and of its columns, whichever are the samples."""
    grid: Grid = registry.read(FORMATS, registry.Source(source, name, TableOptions(), ()))
    return {*(grid.rows or ()), *(grid.columns or ())}


def load_table(
    source: Any,
    options: TableOptions,
    *,
    name: str = "The data",
    names: Collection[str] = (),
    by_labels: bool = False,
    sample_names: Collection[str] = (),
    about: Collection[str] = (),
    some_unused: bool = False,
    partner: registry.Partner | None = None,
    may_be_series: bool = True,
) -> Table:
    """Read a table and turn it the right way round.

    `name` is for a source that has no path.
    `names` are the variables that the caller wants. With `by_labels`, the look of the labels
    may settle the orientation where nothing else does. So may a sample sheet's `sample_names`, and
    the titles `about` the samples, whose columns or rows are kept for `load_sheet`. With
    `some_unused`, repeated names are left for the caller to refuse through `Table.check_use`. A
    `partner` is another table of the same samples. Unless it `may_be_series`, empty rows are
    skipped.
    """
    names = dict.fromkeys(map(str, names))
    opened = registry.Source(source, name, options, names)
    opened.about, opened.sample_names = about, set(sample_names)
    opened.partner, opened.may_be_series = partner, may_be_series
    grid, samples_in, reason = _oriented(opened, by_labels=by_labels)
    declared = options.missing
    codes.mark_missing(grid, declared or ())
    values, variables, samples = grid.values, grid.rows, grid.columns
    if samples_in == "rows":
        values, variables, samples = values.T, samples, variables
    if variables is None:
        variables = [str(i) for i in range(values.shape[0])]
        grid.notes.append("The variables have no names, so they are numbered from 0.")
    missing = _count_missing(grid)
    how: Duplicates | None
    repeated, how = [], options.duplicates
    if some_unused and how == "error":
        repeated, how = [n for n, count in Counter(variables).items() if count > 1 and n], None
        if "feature ID" in grid.annotations and not count_matches(names, repeated):
            repeated, how = [], "rename"  # 10x's IDs show that these are different genes
    values, variables = tidy_variables(grid, values, variables, how)
    if 0 in values.shape:
        raise InputError(f"{grid.name} holds no named measurements. Check its labels.")

    name = "the data" if grid.name == "The data" else grid.name
    shape = f"{len(variables):,} variables x {values.shape[1]:,} samples"
    notes = [
        f"Read {name} as {grid.format}: {shape}.",
        grid.placed
        or f"Samples are in {OTHER[samples_in] if grid.transposed else samples_in}, {reason}.",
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
    if shared := [label for label, count in Counter(samples or ()).items() if count > 1]:
        notes.append(f"Kept every sample, though some share a label: {listing(shared, 4)}.")
    if grid.set_aside:
        notes.append(f"Set aside as annotation: {listing(grid.set_aside, 12)}.")
    if missing:
        notes.append(f"{missing:,} missing cell(s).")
    if declared != []:
        grid.warnings += codes.warn_of_codes(grid.name, values, variables)
    table = Table(variables, values.shape[1], values, samples, notes, grid.warnings)
    table.about, table.corner = grid.about[samples_in], grid.corner if samples_in == "rows" else ""
    table.in_memory, table.count_layers = opened.in_memory, grid.count_layers
    table.name, table.repeated, table.codes = grid.name, repeated, declared
    if samples_in == "rows" and options.labels is None:
        table.may_label = list(extras.identifiers(grid, names))
    return table


def _oriented(source: TableSource, *, by_labels: bool) -> tuple[Grid, Axis, str]:
    """The measurements alone, with where their samples are and what settled that."""
    grid: Grid = registry.read(FORMATS, source)
    if 0 in grid.values.shape:
        aside = f" Its columns {listing(grid.set_aside)} hold text." if grid.set_aside else ""
        raise InputError(
            f"{grid.name}, read as {grid.format}, holds no numbers.{aside} {GIVE_NUMBERS}"
        )
    if source.options.sample_columns is not None:
        if grid.transposed:
            source.refuse("sample_columns", grid.format)
        if source.options.samples_in == "rows":
            raise InputError(
                f"{option('sample_columns')} contradicts --samples-in rows. Leave one out."
            )
    refuse_long(grid, source)
    extras.choose_features(grid, source)
    try:
        samples_in, reason = orient(grid, source, by_labels=by_labels)
    except InputError:
        grid.check_cells(None)  # the plainer fault comes first
        raise
    if is_sparse(grid.values):
        grid.values = grid.values.tocsr() if samples_in == "columns" else grid.values.tocsc()
    extras.drop_extras(grid, source, samples_in)
    grid.check_cells(None if grid.columns is None else set(grid.columns))
    return grid, samples_in, reason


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
