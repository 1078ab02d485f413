"""The edges of a pool, at low against high Z."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from trim_fast._methods.triple import Triple, description_of
from trim_fast._study import Floats
from trim_fast.plot._canvas import BLUE, DARK, GREY, PALE, SMALL, VERMILION, legend_above
from trim_fast.plot._names import literal, short

_MOST_POINTS = 20_000
_NUMBERED, _LISTED = 5, 12
_NUMBER_SHARE = 0.05  # of the axis, for each number


def _sides(triple: Triple) -> tuple[str, str]:
    z, level = short(triple.z), description_of(triple).level
    return (f"other {z}", f"{z} = {short(level)}") if level else (f"low {z}", f"high {z}")


def low_against_high(triple: Triple, edges: pd.DataFrame, ax: Axes) -> None:
    shown = edges.iloc[:: 1 + len(edges) // _MOST_POINTS]
    stronger = (shown["r_high"] - shown["r_low"]) * shown["r"] > 0
    size = float(np.clip(12 / len(shown) ** 0.2, 1.5, 6))
    for name, own, colour, marker in (
        ("stronger", shown[stronger], VERMILION, "o"),
        ("weaker", shown[~stronger], BLUE, "s"),
    ):
        label = f"{name} ({len(own) / len(shown):.0%})"
        style: dict[str, Any] = {"ms": size, "mew": 0, "alpha": 0.75, "rasterized": len(own) > 2000}
        ax.plot(own["r_low"], own["r_high"], marker, color=colour, label=label, **style)
    ax.axline((0, 0), slope=1, color=GREY, linewidth=1, linestyle="--", label="no change")
    ax.axhline(0, color=PALE, linewidth=1, zorder=1)
    ax.axvline(0, color=PALE, linewidth=1, zorder=1)
    limits = min(ax.get_xlim()[0], ax.get_ylim()[0]), max(ax.get_xlim()[1], ax.get_ylim()[1])
    ax.set(xlim=limits, ylim=limits)
    _number(edges[["r_low", "r_high"]].to_numpy(), limits, ax)
    low, high = _sides(triple)
    literal(ax.set_xlabel(f"correlation at {low}"))
    literal(ax.set_ylabel(f"correlation at {high}"))
    legend_above(ax, 3)


def _number(every: Floats, limits: tuple[float, float], ax: Axes) -> None:
    """The leading edges often lie close together, so their numbers stand in a row, on leaders."""
    points, step = every[:_NUMBERED], _NUMBER_SHARE * (limits[1] - limits[0])
    reach = step * len(points) / 2
    across, up = np.nanmedian(points, axis=0)
    left = np.clip(across, limits[0] + reach, limits[1] - reach) - reach + step / 2
    # The nearest of the heights at which the row covers the fewest points.
    heights = np.arange(limits[0] + step, limits[1] - step / 2, step)
    beneath = every[np.abs(every[:, 0] - left - reach + step / 2) < reach + step / 2, 1]
    covered = (np.abs(beneath - heights[:, None]) < 1.2 * step).sum(axis=1)
    up = heights[np.lexsort((np.abs(heights - up), covered))[0]]
    leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 2}
    box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0}
    for place, at in enumerate(np.argsort(points[:, 0])):
        ax.annotate(
            str(at + 1),
            tuple(points[at]),
            (left + place * step, up),
            ha="center",
            va="center",
            fontsize=SMALL,
            bbox=box,
            arrowprops=leader,
        )


def leading(triple: Triple, edges: pd.DataFrame, ax: Axes) -> None:
    """Those that carry most of the change, by name."""
    first = edges.head(_LISTED)
    rows, (low, high) = np.arange(len(first)), _sides(triple)
    ax.hlines(rows, first["r_low"], first["r_high"], color=GREY, linewidth=1, zorder=1)
    ax.plot(first["r_low"], rows, "o", color=DARK, markerfacecolor="white", label=low)
    ax.plot(first["r_high"], rows, "o", color=DARK, label=high)
    ax.axvline(0, color=PALE, linewidth=1, zorder=0)
    ends = enumerate(zip(first["x"], first["y"], strict=True), 1)
    ax.set_yticks(rows, [f"{n}. {short(x):.16} \N{EN DASH} {short(y):.16}" for n, (x, y) in ends])
    for text in ax.get_yticklabels():
        literal(text)
    ax.locator_params(axis="x", nbins=4)
    ax.set_ylim(len(first) - 0.5, -0.5)
    ax.set_xlabel(f"correlation: the leading {len(first)} of {len(edges):,} edges")
    legend_above(ax, 2)
