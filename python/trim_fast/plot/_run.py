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
from trim_fast._options.settings import passing_level
from trim_fast._results.result import Result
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
)

Points = NDArray[np.float64]

_MOST_POINTS = 3_000  # of one kind, before they are thinned
_GRID = 200


def overview(result: Result, *, planted: Any = None, ax: Axes | None = None) -> Axes:
    """Theta against CMI for the stored triples, with the hits coloured by S.

    ``planted``, a TriadicNetwork or a table or list of (x, y, z), marks triples with stars.
    Where thousands of points cover each other, only one of those at the same spot is drawn.
    """
    require(result, Result)
    marked = None if planted is None else _planted_rows(result, planted)
    ax = axes_for(ax, 6.4, 5)
    settings, counts = result.settings, result.counts
    theta = f"theta_{settings['statistic']}"
    passed, others = _split_by_significance(result)
    gaussian = passed["p_gaussian"] <= passing_level(settings, passed["n"])

    size = float(np.clip(14 / max(1, len(passed)) ** 0.2, 2.5, 6.5))
    removed, dropped, hits = (
        passed.loc[kind, ["cmi", theta, "s"]].to_numpy().T
        for kind in (~gaussian, gaussian & ~passed["hit"], passed["hit"])
    )
    kinds: list[tuple[str, Points, int, dict[str, Any]]] = [
        ("not significant", others, counts["stored"] - len(passed), {"marker": ".", "c": PALE}),
        ("removed by Gaussian null", removed, removed.shape[1], {"marker": "x", "c": VERMILION}),
        ("removed later", dropped, dropped.shape[1], {"marker": "o", "c": GREY, "mfc": "none"}),
    ]
    for name, points, total, style in kinds:
        if total:
            style |= {"ls": "none", "ms": size, "mew": 0.8, "rasterized": total > _MOST_POINTS}
            ax.plot(*_thinned(points)[:2], label=f"{name} ({total:,})", zorder=1, **style)
    if counts["hits"]:
        cmi, strength, s = _thinned(hits)
        dots = ax.scatter(
            cmi,
            strength,
            s=(1.15 * size) ** 2,
            c=s,
            cmap="viridis",
            linewidths=0,
            label=f"hits ({counts['hits']:,})",
            rasterized=len(s) > _MOST_POINTS,
        )
        bar = ax.figure.colorbar(dots, ax=ax, label="entropic score S of the hits", aspect=30)
        bar.ax.tick_params(labelsize=SMALL)
    if marked is not None and len(marked):
        star: dict[str, Any] = {"ls": "none", "marker": "*", "ms": 15, "mfc": "none", "mew": 0.9}
        ax.plot(marked["cmi"], marked[theta], c=DARK, label=f"planted ({len(marked):,})", **star)
    if not counts["stored"]:
        say_empty(ax, "No triple was stored.")
    ax.set(xlabel="CMI of X and Y given Z (nats)", ylabel=f"{theta} (null standard deviations)")
    legend_above(ax, 2)
    return ax


def p_values(result: Result, *, ax: Axes | None = None) -> Axes:
    """Observed against expected p-values. Points above the diagonal are more than chance gives.

    Equal p-values make one point, at the share of all tested triples that reach that value.
    """
    require(result, Result)
    ax = axes_for(ax, 4.8, 5)
    tally, level = result._stored_p_values(), result.settings["p_max"]
    shares = np.cumsum(tally.counts) / max(1, result.counts["tested"])
    points = np.unique(-np.log10([shares, tally.values]).round(3), axis=1)
    end = 1.05 * max(points.max(initial=1), -math.log10(level))
    ax.plot([0, end], [0, end], color=GREY, linewidth=1, label="chance")
    ax.axhline(-math.log10(level), color=VERMILION, ls="--", lw=1, label=f"p = {level:.3g}")
    if tally.total:
        every = tally.total == result.counts["tested"]
        label = "tested triples" if every else "significant triples"
        ax.plot(*points, ls="none", marker="o", ms=4, mew=0, color=BLUE, label=label)
    else:
        say_empty(ax, "No triple was stored.")
    log = "\N{MINUS SIGN}log\N{SUBSCRIPT ONE}\N{SUBSCRIPT ZERO}"
    ax.set(xlim=(0, end), ylim=(0, end), xlabel=f"expected {log} p", ylabel=f"observed {log} p")
    legend_above(ax, 3)
    return ax


def _split_by_significance(result: Result) -> tuple[pd.DataFrame, Points]:
    """All significant triples, and the thinned points of the other stored ones."""
    settings = result.settings
    p, theta = f"p_{settings['statistic']}", f"theta_{settings['statistic']}"
    passed, others = [], np.empty((2, 0))
    for table in result._tables(["n", "cmi", theta, p, "p_gaussian", "s", "hit"]):
        significant = table[p].to_numpy() <= passing_level(settings, table["n"].to_numpy())
        passed.append(table.filter(significant))
        points = [table[name].to_numpy()[~significant] for name in ("cmi", theta)]
        others = _thinned(np.hstack([others, points]))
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


def _planted_rows(result: Result, planted: Any) -> pd.DataFrame:
    listed = planted.regulators if isinstance(planted, TriadicNetwork) else planted
    triples = {tuple(map(str, row)) for row in records("planted", listed, "xyz", spare=1)}
    triples |= {(y, x, z) for x, y, z in triples}
    ends, regulators = (pa.array([t[at] for t in triples], pa.string()) for at in (0, 2))
    rows = result._where(
        pc.field("x").isin(ends) & pc.field("y").isin(ends) & pc.field("z").isin(regulators)
    )
    found = [row in triples for row in zip(rows["x"], rows["y"], rows["z"], strict=True)]
    return rows.loc[np.array(found, bool)]
