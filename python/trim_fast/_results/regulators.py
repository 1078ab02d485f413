"""The hits by regulator: how many each has, among how many edges, and of which kind."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from trim_fast._methods import Method
from trim_fast._methods.tally import Floats

RECORDED = ["edges_tested", "strengthens", "weakens"]  # what the stored rows may not tell
_LEADING = 3
_COLUMNS = ["z", "edges_tested", "hits", "strengthens", "weakens", "bystanders", "best_q"]

Recorded = dict[str, list[int | None]]  # by regulator


def counted(hits: pd.DataFrame, tested: Mapping[str, int], signs: Floats) -> Recorded:
    """``signs`` is what the method's ``strengthening`` gives."""
    sums = pd.DataFrame({"up": signs > 0, "down": signs < 0}).groupby(hits["z"].to_numpy()).sum()
    known = not np.isnan(signs).any()
    return {
        z: [tested.get(z), *(kinds if known else (None, None))]
        for z, kinds in zip(sums.index, sums.to_numpy().tolist(), strict=True)
    }


def derived(hits: pd.DataFrame, method: Method, tables: Iterable[pa.Table]) -> Recorded:
    """For format 1, which has no lags. ``tables`` holds the z of all tested triples, or none."""
    tested: dict[str, int] = {}
    for table in tables:
        for entry in table["z"].value_counts().to_pylist():
            tested[entry["values"]] = tested.get(entry["values"], 0) + entry["counts"]
    return counted(hits, tested, method.strengthening(hits, None))


def regulator_table(hits: pd.DataFrame, recorded: Recorded) -> pd.DataFrame:
    """Most hits first, and then by the best. ``hits`` are best first."""
    edges = hits["x"].astype(str) + " - " + hits["y"].astype(str)
    by_z = hits.assign(edge=edges).groupby("z", sort=False)
    table = by_z.agg(hits=("q", "size"), bystanders=("explained_by", "count"), best_q=("q", "min"))
    leading: dict[str, list[str]] = {z: [] for z in table.index}
    for z, edge in by_z.head(_LEADING)[["z", "edge"]].itertuples(index=False):
        leading[z].append(edge)
    known = pd.DataFrame.from_dict(recorded, orient="index", columns=RECORDED)
    table[RECORDED] = known.reindex(table.index).astype("Int64")
    table = table.reset_index()[_COLUMNS]
    table["leading_edges"] = pd.Series(map("; ".join, leading.values()), dtype=table["z"].dtype)
    ranked = table.sort_values(["hits", "best_q"], ascending=[False, True], kind="stable")
    return ranked.reset_index(drop=True)
