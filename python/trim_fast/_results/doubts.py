"""The hits by what else could explain them."""

import pandas as pd

from trim_fast._methods.columns import BYSTANDER, DOUBTS


def doubts_of(hits: pd.DataFrame) -> "pd.Series[str]":
    """The paper's test and results of format 2 know only of bystanders."""
    if "doubt" in hits:
        return hits["doubt"]
    return pd.Series(BYSTANDER, hits.index).where(hits["explained_by"].notna())


def counted_doubts(hits: pd.DataFrame) -> dict[str, int]:
    return {kind: int((hits["doubt"] == kind).sum()) for kind in DOUBTS}
