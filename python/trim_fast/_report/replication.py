"""The report of a replication."""

import pandas as pd

from trim_fast._methods.columns import DOUBT, Column
from trim_fast._report.figures import Easel
from trim_fast._report.table import MOST_REGULATORS, RANK, table_of
from trim_fast._report.template import design_of, filled, shown_settings
from trim_fast._results.files import method_of
from trim_fast._results.replication import (
    THRESHOLD,
    ReplicationView,
    compared,
    outcomes,
    parts_of,
    verdict,
)

_NO_STEPS = ("splits", "top", "min_s", "keep")
_BY_REGULATOR = [
    Column("z", "The regulator."),
    Column("hits", "Its hits in the first run.", ",d"),
    Column("tested", "Those that could be tested here.", ",d"),
    Column("replicated", "Those that replicate.", ",d"),
    Column("share", f"Of the tested; chance gives {THRESHOLD:.0%}.", ".0%"),
]


def render_replication(replication: ReplicationView, failures: list[str]) -> str:
    rows, record = parts_of(replication)
    method, counts, pictures = method_of(record), record["counts"], []
    effect = method.wording.effect
    if counts["tested"]:
        pictures = Easel(failures).draw(
            "Effect against effect",
            f"Each point is a tested hit, and replicates if its new p-value is at most "
            f"{THRESHOLD:g}. {_axes(rows, effect)} "
            "Without a true effect, points scatter around the horizontal line. The first values "
            "were selected for their size, so even true effects tend to be smaller here.",
            lambda plot: plot.replication(replication),
        )
    regulators = _by_regulator(rows)
    empty = [
        name
        for name in ("not_tested", "level", "change_first")
        if name in rows and rows[name].isna().all()
    ]
    return filled(
        "replication.html",
        heading="Replication",
        title=f"{counts['replicated']:,} of {counts['tested']:,} tested hits",
        record=record,
        design=design_of(method.settings),
        settings=shown_settings(method.settings, without=_NO_STEPS),
        inputs={f"first {k}": v for k, v in record["first"]["inputs"].items()} | record["inputs"],
        verdict=verdict(replication),
        failures=failures,
        pictures=pictures,
        table=table_of(
            rows.assign(replicated=outcomes(rows)).drop(columns=empty),
            [RANK, *method.shown("naming"), *_columns(effect)],
            regulators["z"].head(MOST_REGULATORS),
        ),
        regulators=table_of(regulators.head(MOST_REGULATORS), _BY_REGULATOR),
        regulator_count=len(regulators),
    )


def _axes(rows: pd.DataFrame, effect: Column) -> str:
    if compared(rows)[0] == "effect_first":
        return f"Both axes give the same measure: {effect.meaning[0].lower()}{effect.meaning[1:]}"
    return (
        "Both axes give the correlation in Z's upper third less that in its lower third, or in a "
        "level less the others; bars are the 95% intervals of the best hits. A hit by its bend can "
        "replicate with no such change."
    )


def _by_regulator(rows: pd.DataFrame) -> pd.DataFrame:
    table = rows.groupby("z", sort=False).agg(
        hits=("p", "size"), tested=("p", "count"), replicated=("replicated", "sum")
    )
    table["share"] = table["replicated"] / table["tested"]
    return table.sort_values("hits", ascending=False, kind="stable").reset_index()


def _columns(effect: Column) -> list[Column]:
    return [
        Column("replicated", f"Whether p is at most {THRESHOLD:g}."),
        Column("p", "The p-value in the new table.", ".2g"),
        Column("q", "That p-value after Benjamini-Hochberg correction for the tested hits.", ".2g"),
        Column("measure", "What made the triple a hit."),
        Column("effect_first", f"In the first table. {effect.meaning}", ".2f"),
        Column("effect_new", "The same in the new table.", ".2f"),
        Column("change_first", "The change of the correlation in the first table.", ".2f"),
        Column("change_new", "The same in the new table.", ".2f"),
        Column("change_se_new", "The standard error of that.", ".2f"),
        DOUBT,
        Column("q_first", "The q-value in the first run.", ".2g"),
        Column("not_tested", "Why the new table has no test of this hit."),
    ]
