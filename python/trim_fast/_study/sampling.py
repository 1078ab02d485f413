"""From the sample sheet to the samples in use and their design."""

from dataclasses import dataclass, replace

import numpy as np

from trim_fast._base.errors import InputError, TooLittle, listing, option
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study import sheet
from trim_fast._study.arrays import Flags, Floats
from trim_fast._study.covariates import check_room, regressors
from trim_fast._study.dependence import Dependence
from trim_fast._study.design import Design
from trim_fast._study.factors import Components
from trim_fast._study.followed import followed_conditions
from trim_fast._study.inputs import Inputs
from trim_fast._study.sheet import Attribute
from trim_fast._study.study import kind_of


@dataclass(frozen=True)
class Sampling:
    table: Table  # of the samples in use
    kept: Flags  # which of the data's those are
    components: Components
    design: Design  # as yet of independent samples, and without hidden factors
    conditions: dict[str, Attribute]
    kinds: dict[str, str]  # how each covariate and condition was taken

    def followed(self, factors: int, warnings: list[str]) -> Floats:
        """The regressors of the conditions that the table follows, for that many hidden factors."""
        sought = self.components if factors else replace(self.components, most_variables=300)
        chosen, left_out = followed_conditions(
            self.conditions.values(), sought, self.design, factors
        )
        if left_out and factors:
            warnings.append(
                "The table follows more conditions than can be kept out of the hidden factors, "
                f"which may hide the effects of {listing(c.name for c in left_out)}. Test "
                "those in a run of their own."
            )
        return regressors(chosen, self.table.n_samples)


def read_sampling(inputs: Inputs, settings: Settings, threads: int) -> Sampling:
    table, notes, warnings, kind = inputs.table, inputs.notes, inputs.warnings, kind_of(settings)
    columns = sheet.read_columns(inputs.sheet, settings, warnings)
    kept = sheet.complete_samples(columns, table.n_samples, settings, warnings)
    depths = kind.depths(table, columns["depth"], settings, notes, warnings)
    depths = depths[kept := kept & (depths > 0)]
    if not kept.any():
        raise TooLittle(f"No sample is left. {' '.join(warnings)} Check the sample sheet.")
    if not kept.all():
        labels = table.samples and [table.samples[at] for at in np.flatnonzero(kept)]
        inputs.table = table = replace(
            table, values=table.values[:, kept], samples=labels, n_samples=int(kept.sum())
        )
        columns = {role: [column.among(kept) for column in each] for role, each in columns.items()}
    notes += sheet.describe(columns)
    design = _design(columns, settings.factor_count, table.n_samples, warnings)
    conditions = _conditions(columns, inputs)
    if conditions and settings.min_distance:
        raise InputError(
            f"A condition has no place in the network. Leave out {option('min_distance')}."
        )

    components = Components(table, kind, depths, settings.seed, threads)
    taken = (*columns["adjust"], *columns["conditions"])
    kinds = {column.name: "category" if column.levels else "number" for column in taken}
    return Sampling(table, kept, components, design, {c.name: c for c in conditions}, kinds)


def _design(columns: sheet.Attributes, factors: int, n: int, warnings: list[str]) -> Design:
    for column in (*columns["adjust"], *columns["groups"]):
        if np.ptp(column.values) == 0:
            warnings.append(f"{column.name!r} is the same in all samples, so it changes nothing.")
    grouping = [column for column in columns["groups"] if len(column.levels) > 1]
    adjusted = [c for c in columns["adjust"] if c.name not in (group.name for group in grouping)]
    check_room([*adjusted, *grouping], factors, n)
    if not grouping:
        return Design(regressors(adjusted, n), Dependence())
    groups = grouping[0].values.astype(np.int32)
    if np.median(np.bincount(groups)[groups]) < 3:
        warnings.append(
            f"Most groups of {grouping[0].name!r} have under 3 samples. Adjusting within them "
            "leaves too little to find a Z that varies within groups."
        )
    return Design(regressors(adjusted, n), Dependence(groups))


def _conditions(columns: sheet.Attributes, inputs: Inputs) -> list[Attribute]:
    usable = []
    for column in columns["conditions"]:
        try:
            usable.append(sheet.without_rare_levels(column, inputs.warnings))
        except TooLittle as error:
            inputs.lacks(column.name, "the condition has under two usable levels", error)
    for groups in (column for column in columns["groups"] if len(column.levels) > 1):
        for condition in usable:
            sheet.check_within_groups(condition, groups)
    return usable
