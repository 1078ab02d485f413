"""Figures of a whole run."""

import math
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from matplotlib.axes import Axes
from numpy.typing import NDArray

from trim_fast._model import TriadicNetwork
from trim_fast._model.checks import records
from trim_fast._results.result import ResultView, Store, store_of
from trim_fast.plot._canvas import (
    BLUE,
    DARK,
    GREY,
    PALE,
    SMALL,
    VERMILION,
    axes_for,
    legend_above,
    require,
    say_empty,
    with_shared_parameters,
)

Points = NDArray[np.float64]

_MOST_POINTS = 3_000  # of one kind, before they are thinned
_MOST_OUTLINED = 300
_GRID = 200
_LEAST_S_RANGE = 0.2  # of the colour bar, so that trifling differences do not look large


@with_shared_parameters
def overview(result: ResultView, *, planted: Any = None, ax: Axes | None = None) -> Axes:
    """The strength of each stored triple against its dependence, with the hits coloured by S.

    Where thousands of points cover each other, only one of those at the same spot is drawn.

    Parameters
    ----------
    {shared}
    planted : TriadicNetwork, or table or list of (x, y, z), optional
        Triples to mark with stars.
    """
    require(result, ResultView)
    marked = None if planted is None else _planted_rows(result, planted)
    ax = axes_for(ax, 6.4, 5)
    store, counts = store_of(result), result.counts
    wording, (passed, others) = store.method.wording, _split_by_significance(store)
    # A triple that left before the second check, for its q or its lag, has not failed it.
    controlled = store.method.passes_control(passed) | passed[wording.control.name].isna()
    if "doubt" in passed:  # the second check removes nothing, and crosses mark the doubted hits
        controlled = passed["doubt"].isna().to_numpy()

    size = _marker_size(len(passed))
    removed, dropped, hits = (
        np.vstack([_points(store, passed[kind]), passed["s"][kind]])
        for kind in (~controlled, controlled & ~passed["hit"], controlled & passed["hit"])
    )
    kinds: list[tuple[str, Points, int, dict[str, Any]]] = [
        ("not significant", others, counts["stored"] - len(passed), {"marker": ".", "c": PALE}),
        (
            "hits with a doubt" if "doubt" in passed else f"removed by {wording.control.meaning}",
            removed,
            removed.shape[1],
            {"marker": "x", "c": VERMILION},
        ),
        ("removed later", dropped, dropped.shape[1], {"marker": "o", "c": GREY, "mfc": "none"}),
    ]
    for name, points, total, style in kinds:
        if total:
            style |= {"ls": "none", "ms": size, "mew": 0.8, "rasterized": total > _MOST_POINTS}
            ax.plot(*_thinned(points)[:2], label=f"{name} ({total:,})", zorder=1, **style)
    if hits.shape[1]:
        dependence, strength, s = _thinned(hits)
        spare = max(0, _LEAST_S_RANGE - np.ptp(s))
        top = min(1, s.max() + spare / 2)
        bottom = max(0, min(s.min(), top - _LEAST_S_RANGE))
        dots = ax.scatter(
            dependence,
            strength,
            s=(1.15 * _marker_size(hits.shape[1])) ** 2,  # a few must show among many others
            c=s,
            cmap="viridis",
            vmin=bottom,
            vmax=max(top, bottom + _LEAST_S_RANGE),
            edgecolors="white",
            linewidths=0.6 * (len(s) <= _MOST_OUTLINED),
            label=f"hits ({hits.shape[1]:,})",
            rasterized=len(s) > _MOST_POINTS,
        )
        bar = ax.figure.colorbar(dots, ax=ax, label="entropic score S of the hits", aspect=30)
        bar.ax.tick_params(labelsize=SMALL)
    if marked is not None and len(marked):
        star: dict[str, Any] = {"ls": "none", "marker": "*", "ms": 15, "mfc": "none", "mew": 0.9}
        ax.plot(*_points(store, marked), c=DARK, label=f"planted ({len(marked):,})", **star)
    if not counts["stored"]:
        say_empty(ax, "No triple was stored.")
    ax.set(xlabel=wording.dependence.meaning, ylabel=wording.strength)
    legend_above(ax, 2)
    return ax


@with_shared_parameters
def p_values(result: ResultView, *, ax: Axes | None = None) -> Axes:
    """Observed against expected p-values. Points above the diagonal are more than chance gives.

    Equal p-values make one point, at the share of all tested triples that reach that value.

    Parameters
    ----------
    {shared}
    """
    require(result, ResultView)
    ax = axes_for(ax, 4.8, 5)
    store, p_max = store_of(result), result.settings["p_max"]
    p = np.sort(np.concatenate([t.column(0).to_numpy() for t in store.tables([store.method.p])]))
    # The smallest one by one, and then in steps too fine to see.
    ranks = np.geomspace(1, max(1, len(p)), _MOST_POINTS).round().astype(np.intp)
    values = np.unique(p if len(p) <= _MOST_POINTS else p[ranks - 1])[::-1]
    points = -np.log10(
        [np.searchsorted(p, values, "right") / max(1, result.counts["tested"]), values]
    )
    right, top = 1.05 * np.maximum(points.max(axis=1, initial=1), -math.log10(p_max))
    top = max(top, right)
    right = top if top < 1.5 * right else right
    ax.plot([0, right], [0, right], color=GREY, linewidth=1, label="chance")
    ax.axhline(-math.log10(p_max), color=VERMILION, ls="--", lw=1, label=f"p = {p_max:.3g}")
    if len(p):
        every = len(p) == result.counts["tested"]
        label = "tested triples" if every else "significant triples"
        ax.plot(*points, ls="none", marker="o", ms=4, mew=0, color=BLUE, label=label)
    else:
        say_empty(ax, "No triple was stored.")
    log = "\N{MINUS SIGN}log\N{SUBSCRIPT ONE}\N{SUBSCRIPT ZERO}"
    ax.set(xlim=(0, right), ylim=(0, top), xlabel=f"expected {log} p", ylabel=f"observed {log} p")
    legend_above(ax, 3)
    return ax


def _marker_size(count: int) -> float:
    return float(np.clip(14 / max(1, count) ** 0.2, 2.5, 6.5))


def _points(store: Store, rows: Any) -> Points:
    return np.array([rows[store.method.wording.dependence.name], store.method.strengths(rows)])


def _split_by_significance(store: Store) -> tuple[pd.DataFrame, Points]:
    """All significant triples, and the thinned points of the other stored ones."""
    method, passed, others = store.method, [], np.empty((2, 0))
    for table in store.tables():
        significant = method.passes(table[method.p].to_numpy(), table["n"].to_numpy())
        numbers = [field.name for field in table.schema if field.type != pa.string()]
        passed.append(
            table.select(numbers + ["doubt"] * ("doubt" in table.column_names)).filter(significant)
        )
        others = _thinned(np.hstack([others, _points(store, table)[:, ~significant]]))
    return pa.concat_tables(passed).to_pandas(), others


def _thinned(points: Points) -> Points:
    """One point for each cell of a fine grid. Unlike a sample, this keeps outline and outliers.

    The first two rows are the coordinates.
    """
    if points.shape[1] <= _MOST_POINTS:
        return points
    column, row = ((v - v.min()) / (np.ptp(v) or 1) * (_GRID - 1) for v in points[:2])
    chosen = np.full((_GRID, _GRID), -1)
    chosen[column.astype(int), row.astype(int)] = np.arange(points.shape[1])
    return points[:, np.sort(chosen[chosen >= 0])]


def _planted_rows(result: ResultView, planted: Any) -> pd.DataFrame:
    listed = planted.regulators if isinstance(planted, TriadicNetwork) else planted
    triples = {tuple(map(str, row)) for row in records("planted", listed, "xyz", spare=1)}
    triples |= {(y, x, z) for x, y, z in triples}
    ends, regulators = (pa.array([t[at] for t in triples], pa.string()) for at in (0, 2))
    rows = store_of(result).where(
        pc.field("x").isin(ends) & pc.field("y").isin(ends) & pc.field("z").isin(regulators)
    )
    found = [row in triples for row in zip(rows["x"], rows["y"], rows["z"], strict=True)]
    return rows.loc[np.array(found, bool)]
