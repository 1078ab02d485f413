"""The hidden factors of a result: as a table, and in words."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from trim_fast._base.errors import listing
from trim_fast._base.packing import unpacked

_LONGEST_LABEL = 10_000  # bytes; it bounds what a damaged record can unpack to


def _described(record: Mapping[str, Any]) -> list[dict[str, Any]]:
    return list(record.get("factors", {}).get("described", []))


def factor_table(record: Mapping[str, Any]) -> pd.DataFrame:
    """Samples x factors."""
    n, count = record["counts"]["samples"], len(_described(record))
    if not count:
        return pd.DataFrame(index=pd.RangeIndex(n, name="sample"))
    labels = json.loads(unpacked(record["factors"]["labels"], n * _LONGEST_LABEL))
    values = np.frombuffer(unpacked(record["factors"]["values"], 8 * n * count), "<f8")
    names = [f"factor{number}" for number in range(1, count + 1)]
    return pd.DataFrame(values.reshape(count, n).T, labels, names, copy=True).rename_axis("sample")


def factor_lines(record: Mapping[str, Any]) -> list[str]:
    lines, adjusted = [], record["settings"].get("hidden_factors", 0)
    for number, factor in enumerate(_described(record), 1):
        parts = [f"{factor['share']:.1%} of the variance"]
        if columns := factor["goes_with"]:
            shares = ", ".join(f"{name!r} ({share:.0%})" for name, share in columns.items())
            parts.append(f"goes with {shares}")
        parts += [
            f"{way} with {listing(factor[f'{way}_with'])}"
            for way in ("rises", "falls")
            if factor[f"{way}_with"]
        ]
        lines.append(
            f"factor{number}{' (adjusted for)' * (number <= adjusted)}: {'; '.join(parts)}."
        )
    return lines


def rival_factors(record: Mapping[str, Any]) -> str:
    """Those that are not adjusted for, such as "2 hidden factors of the table, of which ..."."""
    adjusted = record["settings"]["hidden_factors"]
    rivals = _described(record)[adjusted:]
    words = f"{len(rivals)} {'further' if adjusted else 'hidden'} factor"
    words += "s" * (len(rivals) > 1) + " of the table"
    closeness = [max(factor["goes_with"].values(), default=0) for factor in rivals]
    if not any(closeness):
        return words
    best = int(np.argmax(closeness))
    which = f"of which factor{adjusted + best + 1}" if len(rivals) > 1 else "which"
    return f"{words}, {which} goes with {' and '.join(map(repr, [*rivals[best]['goes_with']][:2]))}"
