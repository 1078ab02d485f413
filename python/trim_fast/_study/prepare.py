"""Reads and checks everything that a run is given, before any long work."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.request import Request
from trim_fast._options.settings import Settings
from trim_fast._study.design import Design
from trim_fast._study.inputs import Inputs, input_records
from trim_fast._study.null_choice import settle_null
from trim_fast._study.screening import outliers, screen
from trim_fast._study.selection import Selection, select, select_listed
from trim_fast._study.study import Study

KEEP_ALL_LIMIT = 5_000_000  # triples; above it, keep="auto" stores the significant ones only


class Needs(Protocol):
    """What a test asks of the data and the settings."""

    def check_samples(self, n: int) -> list[str]:
        """Refuses a table with too few samples, and returns warnings if they are barely enough."""

    def enough_samples(self, n: int) -> bool: ...

    def settled(self, study: Study) -> Settings:
        """The study's settings with a definite p_max. Adds to its warnings."""


def _choose(inputs: Inputs, settings: Settings) -> Selection:
    focus, regulators = inputs.lists.get("focus"), inputs.lists.get("regulators")
    if inputs.triples is None:
        variables = set(inputs.table.variables)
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
    return selection


def prepare(request: Request, needs: Needs) -> Study:
    inputs, settings = Inputs(request), request.settings
    table, notes, warnings = inputs.table, inputs.notes, inputs.warnings
    warnings += needs.check_samples(table.n_samples)
    selection = _choose(inputs, settings)

    position = {name: number for number, name in enumerate(table.variables)}
    names = sorted(selection.variables())
    values = table.dense([position[name] for name in names])
    found = screen(names, values, needs.enough_samples)
    warnings += found.warnings()
    selection.drop(found.unusable)
    if copies := selection.joined(found.copies):
        warnings.append(
            "Edges join copies of one variable (their samples rank alike), so they say nothing "
            f"about modulation: {listing(copies)}."
        )

    if found.unusable:
        usable = [number for number, name in enumerate(names) if name not in found.unusable]
        names, values = [names[number] for number in usable], values[usable]
    candidates = selection.candidates(names, settings.min_distance)
    if candidates.count == 0:
        raise InputError(
            f"No candidate triples remain: {candidates.edge_count:,} edges between usable "
            f"variables, and {len(candidates.regulators):,} possible regulators, of which none "
            "qualifies. A triple needs three different variables that vary; loosen "
            "--min-distance, --focus, --regulators, --exclude or --drop-outliers. "
            + " ".join(warnings)
        )
    settings = settle_null(table, names, settings, notes, warnings)
    if settings.keep == "auto":
        large = candidates.count > KEEP_ALL_LIMIT and not candidates.is_listed
        settings = replace(settings, keep="significant" if large else "all")
        if large:
            notes.append(
                f"Above {KEEP_ALL_LIMIT:,} triples only the significant ones are stored; "
                "--keep all stores every one."
            )
    none = np.zeros(len(names), np.int32)
    design = Design(none, none > 0, values[:0], none[:0], np.empty(0))
    study = Study(
        names, values, candidates, design, settings, notes, warnings, input_records(request)
    )
    return replace(study, settings=needs.settled(study))
