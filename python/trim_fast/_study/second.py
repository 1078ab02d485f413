"""The study of a second table, for the hits of a first. What it lacks is noted, not refused."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from trim_fast._base.errors import InputError, TooLittle
from trim_fast._options.request import Request
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study.inputs import Inputs
from trim_fast._study.prepare import Needs, NoCandidates, study_of
from trim_fast._study.samples import KINDS_HINT, with_kinds
from trim_fast._study.study import Study

Named = tuple[str, str, str]


@dataclass
class Second:
    table: Table
    names: dict[str, str]  # this table's name for each variable or condition of the hits
    unusable: dict[str, str]  # why, for conditions
    notes: list[str]
    warnings: list[str]
    study: Study | None = None
    refusal: str = "a variable is constant, too scarce, or explained by the design"
    _as_given: dict[str, bool] = field(default_factory=dict)

    def use(self, study: Study) -> None:
        self.study = study
        self._as_given = dict(zip(study.names, study.design.as_given.tolist(), strict=True))

    def obstacle(self, triple: Named) -> str | None:
        """Why the study does not hold this triple of the first table."""
        if triple[2] in self.unusable:
            return self.unusable[triple[2]]
        if not all(name in self.names for name in triple):
            return "a variable is not in the table"
        x, y, z = (self.names[name] for name in triple)
        if len({x, y, z}) < 3:
            return "two of its names match one variable"
        if not {x, y, z} <= self._as_given.keys():
            return self.refusal
        return (
            "X or Y is constant within groups" if self._as_given[x] or self._as_given[y] else None
        )


class _HitInputs(Inputs):
    """Keeps the triples whose names it finds."""

    def __init__(self, request: Request, conditions: Collection[str]) -> None:
        self._all_conditions = conditions
        super().__init__(request)

    def _matched_triples(self, triples: list[Named]) -> list[Named]:
        wanted = (name for triple in triples for name in triple if name not in self._all_conditions)
        try:
            self.names = self._match(wanted, "the hits")
        except InputError as none_found:
            self.names = {}
            self.warnings.append(str(none_found))
        self.names |= {name: name for name in self.conditions}
        found = (triple for triple in triples if all(name in self.names for name in triple))
        matched = ((self.names[x], self.names[y], self.names[z]) for x, y, z in found)
        return [triple for triple in matched if len(set(triple)) == 3]


@dataclass(frozen=True)
class _Lenient:
    """A test's needs, without those of its steps."""

    needs: Needs

    def check_samples(self, n: int) -> list[str]:
        try:
            return self.needs.check_samples(n)
        except InputError as error:
            raise TooLittle(str(error)) from None

    def enough_samples(self, n: int) -> bool:
        return self.needs.enough_samples(n)

    def settled(self, study: Study, threads: int) -> Settings:
        return study.settings


def second_study(
    request: Request,
    needs: Needs,
    triples: Sequence[Named],
    lags: Collection[int],
    kinds: Mapping[str, str],
) -> Second:
    """``request`` has the first run's settings, and ``kinds`` says how it took its columns."""
    first, regulators = request.settings, {z for _, _, z in triples}
    entries = with_kinds(first, "conditions", kinds)
    conditions = {name: entry for name, entry in entries.items() if name in regulators}
    unusable: dict[str, str] = {}
    warnings: list[str] = []
    while True:  # once more for each time that conditions turn out to be unusable
        settings = replace(
            first,
            adjust=list(with_kinds(first, "adjust", kinds).values()),
            conditions=[entry for name, entry in conditions.items() if name not in unusable],
            lags=[0] if lags else None,  # a lag that is too long concerns only its own hits
        )
        asked = replace(request, settings=settings, inputs=replace(request.inputs, triples=triples))
        try:
            inputs = _HitInputs(asked, conditions)
        except TooLittle as absent:
            if request.inputs.samples is None or not set(absent.columns) <= conditions.keys():
                raise
            unusable |= dict.fromkeys(absent.columns, "the condition is not in the sample sheet")
            warnings.append(str(absent))
            continue
        inputs.warnings += warnings
        second = Second(inputs.table, inputs.names, unusable, inputs.notes, inputs.warnings)
        try:
            if inputs.triples:
                second.use(_at_lags(study_of(inputs, asked, _Lenient(needs)), sorted(lags)))
        except TooLittle as error:
            if error.columns:
                unusable |= dict.fromkeys(
                    error.columns, "the condition has under two usable levels"
                )
                warnings.append(str(error))
                continue
            if not isinstance(error, NoCandidates):
                second.refusal = "the table is too small for the test and its design"
                second.warnings.append(str(error))
        second.notes = [note.removesuffix(KINDS_HINT) for note in second.notes]
        return second


def _at_lags(study: Study, lags: list[int]) -> Study:
    return replace(
        study,
        design=replace(study.design, lags=np.array(lags, np.int32)),
        settings=replace(study.settings, lags=lags or None),
    )
