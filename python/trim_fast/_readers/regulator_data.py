"""A second table, whose variables are the Z: reads it, and finds the data's samples in it."""

import re
from collections.abc import Collection
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.reading import Axis, TableOptions
from trim_fast._readers.files import as_path
from trim_fast._readers.labels import Fit, Labels, choose, count_labels
from trim_fast._readers.plink import bed_file, load_genotypes
from trim_fast._readers.registry import Partner
from trim_fast._readers.tables.grid import is_sparse
from trim_fast._readers.tables.load import GIVE_NUMBERS, Table, labels_of, load_table

NAME = "the regulator data"

_RECODE = "Give numbers: recode genotypes such as AA, AB and BB, or A, H and B, as 0, 1 and 2."
_FLAGS = "|".join(name.replace("_", "-") for name in TableOptions.options())
_names_reading_option = re.compile(rf"\(--(?:{_FLAGS})\)").search


class Matched(NamedTuple):
    columns: NDArray[np.intp]  # in the second table, of each of the data's samples; or -1
    by_group: bool


def as_partner(source: Any) -> Partner:
    """For the data's orientation. It is read only if nothing else settles that."""
    if (bed := bed_file(source)) is not None:
        return Partner(NAME, cache(lambda: set(load_genotypes(bed).samples or ())), oriented=False)
    return Partner(NAME, cache(lambda: labels_of(source, NAME)), oriented=False)


def load_regulator_data(
    source: Any, names: Collection[str], labels: Collection[str], samples_in: Axis | None
) -> Table:
    """``labels`` may be those of its samples. If it has none, it lies as the data is said to."""
    if (bed := bed_file(source)) is not None:
        return load_genotypes(bed, names)
    options = TableOptions(samples_in=None if labels else samples_in)
    partner = Partner("the data", lambda: labels, oriented=True)
    try:
        table = load_table(
            source,
            options,
            name=NAME,
            names=names,
            by_labels=True,
            some_unused=True,
            partner=partner,
        )
    except InputError as error:
        if labels and not count_labels(own := labels_of(source, NAME), labels):
            raise _unmatched(str(as_path(source) or NAME), own, labels) from None
        error.args = (with_remedy(str(error).replace(GIVE_NUMBERS, _RECODE)),)
        raise
    table.warnings = [*map(with_remedy, table.warnings), *_gap_code_warning(table)]
    return table


def with_remedy(message: str) -> str:
    """For a message about the second table, which may recommend a reading option."""
    return message + bool(_names_reading_option(message)) * (
        " But the reading options are for the data alone: change this table, or in Python give "
        "the option to read_data, and its result as regulator_data."
    )


def _gap_code_warning(table: Table) -> list[str]:
    """Genotypes mark a gap with -1, -9 or 9, which is too near to 0, 1 and 2 to stand out."""
    values = table.values.data if is_sparse(table.values) else table.values
    if not values.size or option("missing") in " ".join(table.warnings):
        return []
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    code = int(low) if low in (-1, -9) and high == 2 else 9 if high == 9 else None
    if code is None or not (np.isin(values, (0, 1, 2, code)) | np.isnan(values)).all():
        return []
    return [
        f"{table.name} holds only dosages and {code}, which is taken as a number. If it marks a "
        "missing genotype, write NA in its place."
    ]


def match_samples(
    second: Table, table: Table, chosen: NDArray[np.intp], groups: list[str] | None
) -> tuple[Matched, list[str], list[str]]:
    """By the samples' labels or by their groups, whichever serves more. Says so in ``second``.

    ``groups`` are those of the ``chosen`` samples of the table. The lists are the variables of the
    table and of the second that turn out to be labels.
    """
    ours = table.label_columns([*second.about, *second.may_label])
    theirs = second.label_columns([*table.about, *table.may_label])
    fit = _fit(ours, theirs, second.name)
    unlabelled = second.samples is None and table.samples is None
    if fit is None and unlabelled and second.n_samples == table.n_samples:
        second.notes.append("Neither table labels its samples, so they are matched by position.")
        return Matched(chosen, by_group=False), [], []
    keys = [fit.ours.cells[at] for at in chosen] if fit else []
    by_group = False
    if groups and (of_groups := _fit([Labels("id", groups, is_index=True)], theirs, second.name)):
        served = sum(key in fit.found for key in keys) - fit.by_part if fit else 0
        if by_group := sum(group in of_groups.found for group in groups) > served:
            fit, keys = of_groups, groups
    if fit is None and (second.samples is None or not (table.samples or groups)):
        raise InputError(
            f"The data has {table.n_samples:,} samples with{'out' * (table.samples is None)} "
            f"labels, and {second.name} {second.n_samples:,} with"
            f"{'out' * (second.samples is None)}. Give them the same labels in both."
        )
    if fit is None or fit.found.keys().isdisjoint(keys):
        raise _unmatched(second.name, second.samples or (), keys or table.samples or groups or ())
    _check_numbers(fit, ours, theirs, second.name)
    rows = fit.rows()
    if twice := [key for key in dict.fromkeys(keys) if rows.get(key, [])[1:]]:
        raise InputError(f"{second.name} has {listing(twice, 5)} more than once. Keep one of each.")
    columns = np.array([rows.get(key, [-1])[0] for key in keys], np.intp)
    _report(second, fit, keys, columns, "groups" if by_group else "samples")
    if groups is None and len(set(columns[columns >= 0])) < (columns >= 0).sum():
        second.warnings.append(
            f"Samples with one label share their values in {second.name}, but count as "
            f"independent. If they are from one individual, name that with {option('groups')}."
        )
    ids = table.as_labels(fit.ours, second.notes), second.as_labels(fit.theirs, second.notes)
    return Matched(columns, by_group), *ids


def _fit(ours: list[Labels], theirs: list[Labels], name: str) -> Fit | None:
    """Two tables may share only a few samples, if they spell their labels alike."""
    fit = choose(ours, theirs, name)
    if fit is None and ours and theirs and ours[-1].is_index and theirs[-1].is_index:
        same = {label: label for label in ours[-1].names if label in theirs[-1].names}
        return Fit(ours[-1], theirs[-1], same) if same else None
    return fit


def _check_numbers(fit: Fit, ours: list[Labels], theirs: list[Labels], name: str) -> None:
    """Row numbers must not decide if both tables have labels, or if they overlap only in part."""
    if not (fit.ours.counts_rows or fit.theirs.counts_rows):
        return
    if (
        fit.ours.counts_rows
        and fit.theirs.counts_rows
        and min(ours[0].standing, theirs[0].standing) > 1
    ):
        raise _unmatched(name, theirs[0].names, ours[0].names)
    if fit.absent and fit.spare:
        raise InputError(
            f"The samples of {name if fit.theirs.counts_rows else 'the data'} are only numbered, "
            f"and {name} lacks {listing(fit.absent, 3)}.{fit.mismatch()} Give both the same labels."
        )


def _report(second: Table, fit: Fit, keys: list[str], columns: NDArray[np.intp], unit: str) -> None:
    used, spare = fit.found.keys() & keys, second.n_samples - len(set(columns[columns >= 0]))
    second.notes.append(
        f"Matched {len(used):,} {unit} to {second.name} by their labels"
        + f"; {spare:,} of its own are not in the data, and are left out" * bool(spare)
        + "."
    )
    second.notes += fit.notes(second.name)
    if absent := sorted(set(keys) - used - {""} if unit == "groups" else set(keys) - used):
        second.warnings.append(
            f"{len(absent):,} of the data's {len(absent) + len(used):,} {unit} are not in "
            f"{second.name}, and are left out: {listing(absent, 5)}.{fit.mismatch()}"
        )


def _unmatched(name: str, own: Collection[str], labels: Collection[str]) -> InputError:
    return InputError(
        f"None of the data's samples, such as {listing(sorted(labels)[:3])}, is in {name}, whose "
        f"labels look like {listing(sorted(own)[:3])}. Use the same labels in both, and check that "
        f"the data was read the right way round. If they are donors, give {option('groups')}."
    )
