"""The hits by regulator: how many each has, among how many edges, and of which kind."""

from collections import Counter
from collections.abc import Iterable, Mapping

import pandas as pd
import pyarrow as pa

from trim_fast._methods import Method
from trim_fast._methods.columns import CURVE, FACTORS

_CHANGES = ["strengthens", "weakens", "reverses"]
RECORDED = ["edges_tested", *_CHANGES]  # what the stored rows may not tell
_COLUMNS = ["z", "edges_tested", "hits", *_CHANGES, "bystanders", "best_q"]
_LEADING = 3

Recorded = dict[str, list[int | None]]  # by regulator


def counted(hits: pd.DataFrame, tested: Mapping[str, int], changes: list[str] | None) -> Recorded:
    found = Counter(zip(hits["z"].tolist(), changes, strict=True)) if changes else None
    return {
        z: [tested.get(z), *(found[z, change] if found else None for change in _CHANGES)]
        for z in sorted(hits["z"].unique())
    }


def derived(hits: pd.DataFrame, method: Method, tables: Iterable[pa.Table]) -> Recorded:
    """For format 1, which has no lags. ``tables`` holds the z of all tested triples, or none."""
    tested: Counter[str] = Counter()
    for table in tables:
        for entry in table["z"].value_counts().to_pylist():
            tested[entry["values"]] += entry["counts"]
    return counted(hits, tested, method.changes(hits, None))


def regulator_table(hits: pd.DataFrame, recorded: Recorded) -> pd.DataFrame:
    """Most hits without a doubt first, then most hits, and then by the best."""
    edges = hits["x"].astype(str) + " - " + hits["y"].astype(str)
    by_z = hits.assign(edge=edges).groupby("z", sort=False)
    table = by_z.agg(hits=("q", "size"), bystanders=("explained_by", "count"), best_q=("q", "min"))
    leading: dict[str, list[str]] = {z: [] for z in table.index}
    for z, edge in by_z.head(_LEADING)[["z", "edge"]].itertuples(index=False):
        leading[z].append(edge)
    known = pd.DataFrame.from_dict(recorded, orient="index", columns=RECORDED)
    table[RECORDED] = known.reindex(table.index).astype("Int64")
    columns, ranking = _COLUMNS, ["hits"]
    if "doubt" in hits:
        kinds = {
            "no_doubt": hits["doubt"].isna(),
            **{k: hits["doubt"] == k for k in (FACTORS, CURVE)},
        }
        table[list(kinds)] = (
            pd.DataFrame(kinds).groupby(hits["z"], sort=False).sum().astype("int64")
        )
        columns = [*_COLUMNS[:3], "no_doubt", *_COLUMNS[3:-1], FACTORS, CURVE, _COLUMNS[-1]]
        ranking = ["no_doubt", "hits"]
    table = table.reset_index()[columns]
    table["leading_edges"] = pd.Series(map("; ".join, leading.values()), dtype=table["z"].dtype)
    ranked = table.sort_values("best_q", kind="stable")
    ranked = ranked.sort_values(ranking, ascending=False, kind="stable")
    return ranked.reset_index(drop=True)
