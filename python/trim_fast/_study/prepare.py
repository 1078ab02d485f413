"""Reads and checks everything that a run is given, before any long work."""

from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from trim_fast._base.errors import InputError, listing, option
from trim_fast._base.runtime import thread_count
from trim_fast._options.request import Request
from trim_fast._options.settings import Settings
from trim_fast._study.arrays import Floats
from trim_fast._study.candidates import NoCandidates
from trim_fast._study.detection import counts_warning, floor_warning, seldom_detected
from trim_fast._study.digests import digests
from trim_fast._study.factor_count import needed_factors
from trim_fast._study.factor_record import factor_record
from trim_fast._study.factors import Factors, hidden_factors
from trim_fast._study.inputs import Inputs, input_records
from trim_fast._study.lags import check_lags, spacing_warning
from trim_fast._study.null_choice import settle_null
from trim_fast._study.pooling import pools_of
from trim_fast._study.positions import positions_warning
from trim_fast._study.regulators import Regulators
from trim_fast._study.replicates import describe_replicates
from trim_fast._study.sampling import Sampling, read_sampling
from trim_fast._study.screening import outliers
from trim_fast._study.selection import Selection, select, select_listed
from trim_fast._study.sheet import Attribute
from trim_fast._study.slow_z import Search, Tested
from trim_fast._study.study import Study
from trim_fast._study.usable import usable

KEEP_ALL_LIMIT = 5_000_000  # triples; above it, keep="auto" stores the significant ones only
_SEARCHED_CELLS = 5_000_000  # of a second table, for a Z with memory


class Needs(Protocol):
    """What a test asks of the data and the settings."""

    def check_samples(self, n: int) -> list[str]:
        """Raises TooLittle for too few samples, and returns warnings if they are barely enough."""

    def enough_samples(self, n: int) -> bool: ...

    def settled(self, study: Study, threads: int) -> Settings:
        """The study's settings with a definite p_max. Adds to its warnings."""


def _choose(inputs: Inputs, sampling: Sampling, settings: Settings) -> Selection:
    conditions = set(sampling.conditions)
    apart = set(sampling.second.names if sampling.second else ())
    focus, regulators = inputs.lists.get("focus"), inputs.lists.get("regulators")
    if inputs.triples is None or inputs.sets is not None:
        variables = set(inputs.table.variables)
        if inputs.sets is not None:
            members = {name for own in inputs.sets.values() for name in own.members}
            focus = members & (variables if focus is None else focus)
        if inputs.triples is not None:  # pooled hits
            listed = {z for _, _, z in inputs.triples}
            regulators = listed if inputs.second is None else conditions | apart
        elif inputs.second is not None:
            regulators = conditions | apart
        elif conditions:
            regulators = conditions | (regulators or set())
        selection = select(variables, inputs.graph, focus, regulators, settings, inputs.notes)
    elif focus is regulators is None and not (settings.spanning_tree or settings.min_distance):
        triples = inputs.triples
        if inputs.second is not None:
            triples = [t for t in triples if t[2] in apart or t[2] in inputs.conditions]
        selection = select_listed(triples, apart, inputs.warnings)
        if inputs.graph is not None:
            inputs.notes.append("The network is not used, as the triples are listed.")
    else:
        raise InputError(
            f"{option('triples')} names the candidates in full. Leave out --focus, --regulators, "
            "--spanning-tree and --min-distance."
        )
    selection.apart = apart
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


def prepare(request: Request, needs: Needs) -> Study:
    inputs = Inputs(request)
    request = replace(request, settings=(settings := inputs.settings))
    threads = thread_count(request.running.threads)
    sampling = read_sampling(inputs, settings, threads)
    inputs.warnings += needs.check_samples(n := sampling.table.n_samples)
    if settings.lags is not None:
        check_lags(settings.lags, sampling.design.dependence, n, needs.enough_samples)
    study = study_of(inputs, sampling, request, needs)
    study.warnings += positions_warning(request, inputs, sampling, study)
    doubts = settings.test == "score" and study.regulators.are_measured.any()
    if doubts and settings.hidden_factors != "auto":
        study.seek = partial(_further_factors, study.settings, inputs, sampling)
    study.settings = needs.settled(study, threads)
    return study


def _needed_factors(sampling: Sampling, null: str, least: int) -> Factors | None:
    design = sampling.design.under(null)
    # Those that are adjusted for must come out as they did.
    return needed_factors(
        sampling.components, design, lambda most: sampling.followed(least or most, []), least
    )


def _automatic_count(sampling: Sampling, settings: Settings, notes: list[str]) -> int:
    """Under the null that the table has without factors, as a run without them finds it."""
    table, null = sampling.table, sampling.design.dependence.null
    if not (sampling.components.kind.modelled or sampling.design.dependence.declared):
        known = sampling.design.extended(sampling.followed(0, []))
        null = settle_null(table, table.variables, known, settings, [], []).null
    if (factors := _needed_factors(sampling, null, 0)) is None:
        notes.append(
            "No hidden factor is adjusted for: the table needs none, none helps, or it is too "
            "small to tell (under 50 variables)."
        )
    return 0 if factors is None else len(factors.values)


def _further_factors(
    settings: Settings, inputs: Inputs, sampling: Sampling
) -> tuple[Floats, dict[str, Any]] | None:
    """Those beyond the hidden factors that may explain a hit, and the record of all."""
    if (factors := _needed_factors(sampling, settings.null, settings.factor_count)) is None:
        return None
    return factors.regressors(settings.factor_count), _recorded(factors, inputs, sampling)


def _recorded(factors: Factors, inputs: Inputs, sampling: Sampling) -> dict[str, Any]:
    """With the samples in the data's order."""
    order = np.argsort(sampling.kept)
    return factor_record(
        factors._replace(values=factors.values[:, order]),
        inputs.labels(sampling.kept[order]),
        inputs.attributes(sampling.kept[order]),
    )


def _some_of_second(regulators: Regulators) -> list[Attribute]:
    """Evenly spread over a second table, and named apart from the data's own variables."""
    at = np.flatnonzero(regulators.forms)
    at = at[:: 1 + len(at) * len(regulators.units) // _SEARCHED_CELLS]
    names = (f"{regulators.names[z]}, of the regulator data" for z in at)
    return list(map(Attribute, names, regulators.of_second(at)))


def study_of(inputs: Inputs, sampling: Sampling, request: Request, needs: Needs) -> Study:
    settings, table, design = request.settings, sampling.table, sampling.design
    notes, warnings, threads = inputs.notes, inputs.warnings, thread_count(request.running.threads)
    if settings.lags is not None:
        warnings += spacing_warning(table.samples, design.dependence)
    if settings.hidden_factors == "auto":
        settings = replace(settings, hidden_factors=_automatic_count(sampling, settings, notes))
    factors, count = None, settings.factor_count
    needed = count or not (sampling.components.kind.modelled or design.dependence.declared)
    followed = sampling.followed(count, warnings) if needed else design.covariates[:0]
    if count:
        known = design.extended(followed)
        factors = hidden_factors(sampling.components, known, count, notes, warnings)
        design = design.extended(factors.regressors())
    selection = _choose(inputs, sampling, settings)
    selection.drop(set(inputs.lacking))
    variables, regulators = usable(
        inputs, sampling, design, selection, settings, needs.enough_samples, threads
    )
    candidates = selection.candidates(variables.names, regulators, settings.min_distance)
    single = candidates
    if settings.pool:
        candidates = pools_of(single, inputs.sets, variables, design, notes, warnings)
    if candidates.count == 0:
        raise NoCandidates(
            f"No candidate triples remain. {' '.join(warnings)} There are "
            f"{candidates.edge_count:,} edges between usable "
            f"variables, and {len(regulators.names):,} possible regulators, of which none "
            "qualifies. A triple needs three different variables that vary; loosen "
            "--min-distance, --focus, --regulators, --exclude or --drop-outliers."
        )
    used = {*variables.names, *regulators.outside_second} - sampling.conditions.keys()
    if not variables.modelled:
        floors = floor_warning(table, used) if settings.test == "score" else []
        warnings += counts_warning(table) or floors
    if variables.modelled or design.dependence.declared:
        settings = replace(settings, null=design.dependence.null)
        why = (
            design.dependence.declared or "permutation, as counts are never taken for a time series"
        )
        notes.append(f"Null: {why}.")
    else:
        known = design.extended(followed)
        some = _some_of_second(regulators)
        tested = Tested(variables.names, regulators.outside_second + [z.name for z in some], single)
        own = [*sampling.conditions.values(), *some]
        search = Search(table, own, design, followed, tested, settings.test != "score")
        settings = settle_null(table, used, known, settings, notes, warnings, search)
    design = design.under(settings.null)
    tried = [sampling.conditions[z] for z in regulators.outside_second if z in sampling.conditions]
    sought = None if inputs.of_hits else settings.threshold
    describe_replicates(tried, design.dependence, sought, notes, warnings)
    study = Study(variables, regulators, candidates, design, settings, notes, warnings)
    if factors is not None:
        study.factors = _recorded(factors, inputs, sampling)
    study.inputs = input_records(request)
    study.samples_record = {"kinds": sampling.kinds, "digests": digests(table, used)}
    if not inputs.takes_all:
        study.samples_record["part_of_table"] = True
    if settings.keep == "auto":
        large = study.test_count > KEEP_ALL_LIMIT and not candidates.is_listed
        study.settings = replace(settings, keep="significant" if large else "all")
        if large:
            notes.append(
                f"Above {KEEP_ALL_LIMIT:,} triples only the significant ones are stored; "
                "--keep all stores every one."
            )
    return study
