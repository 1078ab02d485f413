"""Reads and checks everything that a run is given, before any long work."""

from dataclasses import replace
from itertools import compress
from typing import Any, Protocol

import numpy as np

from trim_fast._base.errors import InputError, TooLittle, listing, option
from trim_fast._base.runtime import thread_count
from trim_fast._options.request import Request
from trim_fast._options.settings import Settings
from trim_fast._study.counts import counts_warning
from trim_fast._study.detection import floor_warning, seldom_detected
from trim_fast._study.digests import digests
from trim_fast._study.inputs import Inputs, input_records
from trim_fast._study.lags import check_lags, spacing_warning
from trim_fast._study.null_choice import settle_null
from trim_fast._study.sampling import read_sampling
from trim_fast._study.screening import outliers, screen
from trim_fast._study.selection import Selection, select, select_listed
from trim_fast._study.study import Study
from trim_fast._study.variables import adjusted, gathered

KEEP_ALL_LIMIT = 5_000_000  # triples; above it, keep="auto" stores the significant ones only


class NoCandidates(TooLittle):
    """No triple is left of those that were asked for."""


class Needs(Protocol):
    """What a test asks of the data and the settings."""

    def check_samples(self, n: int) -> list[str]:
        """Refuses a table with too few samples, and returns warnings if they are barely enough."""

    def enough_samples(self, n: int) -> bool: ...

    def settled(self, study: Study, threads: int) -> Settings:
        """The study's settings with a definite p_max. Adds to its warnings."""


def _choose(inputs: Inputs, conditions: set[str], settings: Settings) -> Selection:
    focus, regulators = inputs.lists.get("focus"), inputs.lists.get("regulators")
    if inputs.triples is None:
        variables = set(inputs.table.variables)
        if conditions:
            regulators = conditions | (regulators or set())
        selection = select(variables, inputs.graph, focus, regulators, settings, inputs.notes)
    elif focus is regulators is None and not (settings.spanning_tree or settings.min_distance):
        selection = select_listed(inputs.triples, inputs.warnings)
        if inputs.graph is not None:
            inputs.notes.append("The network is not used, as the triples are listed.")
    else:
        raise InputError(
            f"{option('triples')} names the candidates in full. Leave out --focus, --regulators, "
            "--spanning-tree and --min-distance."
        )
    if excluded := inputs.lists.get("exclude"):
        inputs.notes.append(f"Excluded ({len(excluded):,}): {listing(sorted(excluded))}.")
        selection.drop(excluded)
    if settings.drop_outliers:
        dropped = outliers(inputs.table, settings.drop_outliers)
        inputs.notes.append(f"Dropped for their outliers ({len(dropped):,}): {listing(dropped)}.")
        selection.drop(set(dropped))
    if settings.min_detected is not None:
        seldom = sorted(seldom_detected(inputs.table, settings.min_detected))
        inputs.notes.append(
            f"Left out as seldom detected ({len(seldom):,}): {listing(seldom) or 'none'}."
        )
        selection.drop(set(seldom))
    return selection


def _kept(names: list[str], values: Any, kept: list[bool]) -> tuple[list[str], Any]:
    return list(compress(names, kept)), values if all(kept) else values[np.flatnonzero(kept)]


def prepare(request: Request, needs: Needs) -> Study:
    return study_of(Inputs(request), request, needs)


def study_of(inputs: Inputs, request: Request, needs: Needs) -> Study:
    settings = request.settings
    notes, warnings, threads = inputs.notes, inputs.warnings, thread_count(request.running.threads)
    sampling = read_sampling(inputs, settings, threads)
    inputs.table = table = sampling.table
    warnings += needs.check_samples(table.n_samples)
    if settings.lags is not None:
        check_lags(sampling.design, table.n_samples, needs.enough_samples)
        warnings += spacing_warning(table.samples, sampling.design)
    selection = _choose(inputs, set(sampling.conditions), settings)

    names = sorted(selection.variables())
    table.check_use(names)
    values = gathered(sampling, names, settings)
    found = screen(names, values, needs.enough_samples)
    found.tied = [name for name in found.tied if name not in sampling.conditions]
    warnings += found.warnings()
    selection.drop(found.unusable)
    if copies := selection.joined(found.copies):
        warnings.append(
            "Edges join copies of one variable (their samples rank alike), so they say nothing "
            f"about modulation: {listing(copies)}."
        )
    names, values = _kept(names, values, [name not in found.unusable for name in names])
    design, usable = adjusted(sampling, names, values, settings, threads, warnings)
    selection.drop(set(compress(names, ~usable)))
    names, values = _kept(names, values, usable.tolist())
    if only_z := set(compress(names, design.as_given)):
        if ends := only_z & {name for triple in inputs.triples or () for name in triple[:2]}:
            warnings.append(
                f"Left out the triples that have {listing(sorted(ends))} as x or y: it can "
                "only be z."
            )
        selection.drop_ends(only_z)
        if of_groups := sorted(only_z - set(sampling.conditions)):
            notes.append(f"Constant within groups, so tried only as Z: {listing(of_groups)}.")
    candidates = selection.candidates(names, settings.min_distance)
    if candidates.count == 0:
        raise NoCandidates(
            f"No candidate triples remain. {' '.join(warnings)} There are "
            f"{candidates.edge_count:,} edges between usable "
            f"variables, and {len(candidates.regulators):,} possible regulators, of which none "
            "qualifies. A triple needs three different variables that vary; loosen "
            "--min-distance, --focus, --regulators, --exclude or --drop-outliers."
        )
    if not settings.counts:
        warnings += counts_warning(table) or (
            floor_warning(table, names) if settings.test == "score" else []
        )
    # Samples are often listed in the order of a condition, which makes them no series.
    known = [design.covariates, sampling.condition_rows]
    settings = settle_null(
        table, names, replace(design, covariates=np.concatenate(known)), settings, notes, warnings
    )
    if settings.keep == "auto":
        large = (
            candidates.count * max(1, len(design.lags)) > KEEP_ALL_LIMIT
            and not candidates.is_listed
        )
        settings = replace(settings, keep="significant" if large else "all")
        if large:
            notes.append(
                f"Above {KEEP_ALL_LIMIT:,} triples only the significant ones are stored; "
                "--keep all stores every one."
            )
    levels = {name: c.levels for name, c in sampling.conditions.items() if c.levels}
    study = Study(
        names, values, candidates, design, settings, notes, warnings, input_records(request), levels
    )
    study.samples_record = {"kinds": sampling.kinds, "digests": digests(table, names)}
    study.settings = needs.settled(study, threads)
    return study
