"""From the sample sheet to the samples in use and their design."""

from dataclasses import dataclass, replace

import numpy as np

from trim_fast._base.errors import InputError, TooLittle, option
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study import samples
from trim_fast._study.counts import check_counts, depths
from trim_fast._study.covariates import check_room, condition_rows, covariate_rows
from trim_fast._study.design import Design, Floats
from trim_fast._study.factors import hidden_factors
from trim_fast._study.inputs import Inputs
from trim_fast._study.samples import Column


@dataclass(frozen=True)
class Sampling:
    table: Table  # of the samples in use
    conditions: dict[str, Column]
    condition_rows: Floats  # the same, coded as covariates
    design: Design  # as yet of no variables
    kinds: dict[str, str]  # how each covariate and condition was taken


def read_sampling(inputs: Inputs, settings: Settings, threads: int) -> Sampling:
    table, notes, warnings = inputs.table, inputs.notes, inputs.warnings
    columns = samples.read_columns(inputs.sheet, settings, warnings)
    kept = samples.complete_samples(columns, table.n_samples, settings, warnings)
    depth = np.empty(0)
    if settings.counts:
        check_counts(table, settings)
        depth = depths(table, columns["depth"], warnings)
        if empty := int((depth == 0).sum()):
            warnings.append(f"{empty:,} samples have a depth of 0, and are left out.")
        depth = depth[kept := kept & (depth > 0)]
        source = f"the column {settings.depth!r}" if settings.depth else "the sum over the table"
        notes.append(f"Tested as counts. The depth is {source}.")
    if not kept.any():
        raise TooLittle(f"No sample is left. {' '.join(warnings)} Check the sample sheet.")
    if not kept.all():
        labels = table.samples and [table.samples[at] for at in np.flatnonzero(kept)]
        table = replace(
            table, values=table.values[:, kept], samples=labels, n_samples=int(kept.sum())
        )
        columns = {role: [column.among(kept) for column in each] for role, each in columns.items()}
    notes += samples.describe(columns)
    for column in (*columns["adjust"], *columns["groups"]):
        if np.ptp(column.values) == 0:
            warnings.append(f"{column.name!r} is the same in all samples, so it changes nothing.")

    n, none = table.n_samples, np.empty(0, np.int32)
    grouping = [column for column in columns["groups"] if len(column.levels) > 1]
    adjusted = [c for c in columns["adjust"] if c.name not in (group.name for group in grouping)]
    check_room([*adjusted, *grouping], settings.hidden_factors, n)
    if grouping and np.median(np.bincount(code := grouping[0].values.astype(np.intp))[code]) < 3:
        warnings.append(
            f"Most groups of {grouping[0].name!r} have under 3 samples. Adjusting within them "
            "leaves too little to find a Z that varies within groups."
        )
    design = Design(
        levels=none,
        as_given=none > 0,
        covariates=covariate_rows(adjusted, n),
        groups=grouping[0].values.astype(np.int32) if grouping else none,
        depth=depth,
        lags=np.array(settings.lags or (), np.int32),
    )
    conditions = {c.name: samples.without_rare_levels(c, warnings) for c in columns["conditions"]}
    for condition in conditions.values() if grouping else ():
        samples.check_within_groups(condition, grouping[0])
    tested = condition_rows(conditions.values(), n)
    if settings.hidden_factors:  # a factor that followed a condition would hide its effect
        known = replace(design, covariates=np.concatenate([design.covariates, tested]))
        factors = hidden_factors(table, known, settings, threads, notes, warnings)
        design = replace(design, covariates=np.concatenate([design.covariates, factors]))
    if conditions and settings.min_distance:
        raise InputError(
            f"A condition has no place in the network. Leave out {option('min_distance')}."
        )
    taken = (*columns["adjust"], *columns["conditions"])
    kinds = {column.name: "category" if column.levels else "number" for column in taken}
    return Sampling(table, conditions, tested, design, kinds)
