"""The figure of one triple, and its panels."""

import math
import textwrap
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import Formatter, MaxNLocator
from numpy.typing import NDArray

from trim_fast._base.errors import InputError
from trim_fast._base.text import shortened
from trim_fast._methods.triple import Triple, description_of, verdict_of
from trim_fast.plot import _groups, _maps, _pooled
from trim_fast.plot._canvas import (
    DARK,
    GREY,
    PALE,
    PURPLE,
    VERMILION,
    axes_for,
    legend_above,
    new_figure,
    open_frame,
    require,
    with_shared_parameters,
)
from trim_fast.plot._intervals import bound_texts, colour, number_texts
from trim_fast.plot._lags import lags
from trim_fast.plot._names import literal, short
from trim_fast.plot._tree import decision_tree
from trim_fast.plot._views import views_of

_MOST_POINTS = 30_000  # in one panel
_PERCENTILES = [0, 25, 50, 75, 100]
_ROW_INCHES = 2.25


class _SelfContained(Formatter):
    """Tick labels without a common factor in the corner, where it would run into long names."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}"

    def format_ticks(self, values: Iterable[float]) -> list[str]:
        return number_texts(values)


@with_shared_parameters
def triple(triple: Triple, *, figure: Figure | None = None) -> Figure:
    """All panels of one triple: the joint distributions, the profile, the nulls and the tree.

    Under the score test, groups add the change in each, and coordinates add maps of Z and of the
    local correlation.

    Parameters
    ----------
    {shared}
    figure : matplotlib Figure, optional
        An empty figure to draw on, best with ``layout="constrained"``. It is returned.
    """
    require(triple, Triple)
    count = len(triple.intervals)
    described, joint_rows = description_of(triple), math.ceil(count / 3)
    tree, edges = not described.categories, described.edges
    joint_rows = joint_rows if edges is None else 1
    wide_tree, with_lags = tree and count > 3, triple.by_lag is not None
    heights = [1.0] * (joint_rows + 1) + [max(1, count / 6)] * wide_tree
    heights[0] = 1.0 if edges is None else 1.5
    groups_row, by_group = len(heights), described.by_group
    if by_group is not None:
        heights.append(_groups.inches_for(len(by_group)) / _ROW_INCHES)
    maps_row = len(heights)
    if views := [] if described.positions is None else views_of(triple, described.positions):
        heights += [inches / _ROW_INCHES for inches in _maps.inches_for(views)]
    heights += [0.7] * with_lags
    margins: dict[str, Any] = {}
    if figure is None:
        figure, margins = _figure_with_margins(max(11, 1.1 * count * tree), heights)
    elif not isinstance(figure, Figure):
        raise InputError(f"figure must be a matplotlib Figure, not {type(figure).__name__}.")
    grid = figure.add_gridspec(len(heights), 6, height_ratios=heights, **margins)

    def panel(cell: Any) -> Axes:
        return open_frame(figure.add_subplot(cell))

    across = 6 // min(count, 3) if described.categories else 2
    cells = (divmod(number * across, 6) for number in range(count))
    if edges is None:
        joint(triple, axes=[panel(grid[row, at : at + across]) for row, at in cells])
    else:
        _pooled.low_against_high(triple, edges, panel(grid[0, :3]))
        _pooled.leading(triple, edges, panel(grid[0, 4:]))
    end = 4 if tree and not wide_tree else 6
    profile(triple, ax=panel(grid[joint_rows, : end - 2 * bool(described.nulls)]))
    if described.nulls:
        null_distribution(triple, ax=panel(grid[joint_rows, end - 2 : end]))
    if tree:
        decision_tree(triple, ax=panel(grid[joint_rows + wide_tree, end % 6 :]))
    if by_group is not None:
        # Room for the names and the numbers, which an automatic layout makes by itself.
        inset = int(len(by_group) <= _groups.MOST_NAMED and not _lays_itself_out(figure))
        _groups.forest(triple, by_group, panel(grid[groups_row, inset : 6 - inset]))
    if views:
        room = grid[maps_row : maps_row + min(2, len(views)), :]
        axes = [panel(cell) for cell in _maps.cells(room, len(views), fixed_margins=bool(margins))]
        _maps.maps(triple, views, axes[: len(views)], axes[len(views) :])
    if with_lags:
        lags(triple, ax=panel(grid[-1, :]))

    x, y, z = map(short, (triple.x, triple.y or "", triple.z))
    subject = f"the edge {x} \N{EN DASH} {y}" if edges is None else f"the edges of {x}"
    lag = f", at lag {triple.lag}" * with_lags
    title = (
        f"{z} on {subject}{lag}: {verdict_of(triple)}\n"
        f"{described.headline},  S = {triple.s:.2f},  effect: {triple.effect}"
        + ",  measurements adjusted"
        * triple.adjusted
    )
    place: dict[str, Any] = {"y": 1 - 0.1 / figure.get_figheight()} if margins else {}
    size = min(11.5, 120 * figure.get_figwidth() / max(map(len, title.splitlines())))
    literal(figure.suptitle(title, fontsize=size, linespacing=1.4, **place))
    return figure


def _lays_itself_out(figure: Figure) -> bool:
    return isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine | TightLayoutEngine)


def _figure_with_margins(width: float, heights: list[float]) -> tuple[Figure, dict[str, Any]]:
    """Fixed margins, in inches: an automatic layout would take longer than the drawing."""
    left, right, bottom, top, across, down, row = 0.95, 0.4, 0.75, 1.2, 0.9, 1.15, _ROW_INCHES
    height = top + bottom + row * sum(heights) + down * (len(heights) - 1)
    figure = new_figure(width, height)
    figure.set_layout_engine(None)
    if figure.get_layout_engine() is not None:  # the user's style asks for one
        figure.set_layout_engine("none")
    return figure, {
        "left": left / width,
        "right": 1 - right / width,
        "bottom": bottom / height,
        "top": 1 - top / height,
        "wspace": 6 * across / (width - left - right - 5 * across),
        "hspace": down * len(heights) / (row * sum(heights)),
    }


@with_shared_parameters
def joint(triple: Triple, *, axes: Iterable[Axes] | None = None) -> list[Axes]:
    """X against Y in each interval of Z, on equal scales.

    Parameters
    ----------
    {shared}
    axes : iterable of matplotlib Axes, optional
        One for each row of ``triple.intervals``. They are returned.
    """
    require(triple, Triple)
    count = len(triple.intervals)
    if axes is None:
        columns, rows = min(count, 4), math.ceil(count / 4)
        figure = new_figure(3.5 * columns, 3.4 * rows)
        axes = [open_frame(figure.add_subplot(rows, columns, n + 1)) for n in range(count)]
    panels = list(np.ravel(np.array(list(axes) if isinstance(axes, Iterable) else [axes], object)))
    if len(panels) != count or not all(isinstance(ax, Axes) for ax in panels):
        raise InputError(
            f"axes must hold {count} matplotlib Axes, one for each row of triple.intervals."
        )
    points = triple.samples[["x", "y"]].to_numpy()
    starts = (described := description_of(triple)).bin_starts[triple.intervals["start_bin"]]
    name, adjusted = f"{short(triple.z)} (Z):", ", adjusted" * triple.adjusted
    spans = [*map(short, described.categories)] or _spans(triple, starts)
    gap = "\n" if len(name) + max(map(len, spans)) > 34 else " "
    for number, (ax, part) in enumerate(zip(panels, np.split(points, starts[1:]), strict=True)):
        shown = part[:: math.ceil(len(part) / _MOST_POINTS)]
        crowding = max(1.0, len(shown) / 60)
        ax.plot(
            *shown.T,
            linestyle="none",
            marker="o",
            markersize=max(1.2, 5 * crowding**-0.25),
            markeredgewidth=0,
            alpha=max(0.2, 0.9 * crowding**-0.2),
            color=colour(number),
            rasterized=len(shown) > 2000,
        )
        ax.update_datalim([points.min(axis=0), points.max(axis=0)])
        ax.autoscale_view()
        for axis, values in zip((ax.xaxis, ax.yaxis), points.T, strict=True):
            largest = np.abs(values).max()
            # A narrow range far from 0 is better served by matplotlib's offset.
            extreme = not 1e-3 <= largest < 1e5 and np.ptp(values) > largest / 100
            axis.set_major_locator(MaxNLocator(4 if extreme else 5, steps=[1, 2, 5, 10]))
            if extreme:
                axis.set_major_formatter(_SelfContained())
        height = described.height_format.format(triple.intervals["level"].iloc[number])
        title = f"{name}{gap}{spans[number]}\n{len(part):,} samples, {height}"
        literal(ax.set_title(title, fontsize=9.5 if len(name) < 26 else 8.5))
        _fitted(ax.set_xlabel(f"{short(triple.x)} (X{adjusted})"))
        _fitted(ax.set_ylabel(f"{short(triple.y)} (Y{adjusted})"))
    return panels


def _spans(triple: Triple, starts: NDArray[np.intp]) -> list[str]:
    """The range of Z in each interval or, as for a genotype, its only value."""
    parts = np.split(triple.samples["z"].to_numpy(), starts[1:])
    firsts = number_texts(part[0] for part in parts)
    return [
        first if part[0] == part[-1] else f"{low} to {high}"
        for part, first, (low, high) in zip(
            parts, firsts, pairwise(bound_texts(triple)), strict=True
        )
    ]


def _fitted(label: Text) -> None:
    """Smaller, if it would reach into the next panel."""
    if len(label.get_text()) > 28:
        label.set_fontsize(7.5)
    literal(label)


@with_shared_parameters
def profile(triple: Triple, *, ax: Axes | None = None) -> Axes:
    """The dependence of X and Y along Z, with the tree's steps and a band of null or confidence.

    The bins hold equally many samples and are drawn equally wide, so the axis is Z's percentile.

    Parameters
    ----------
    {shared}
    """
    require(triple, Triple)
    ax = axes_for(ax)
    bins, z, described = len(triple.profile), triple.samples["z"].to_numpy(), description_of(triple)
    if described.categories:
        return _by_category(triple, ax)
    edges, (low, high) = described.bin_starts / len(z) * 100, described.band
    ax.stairs(
        high, edges, baseline=low, fill=True, color=PALE, alpha=0.7, label=described.band_label
    )
    ax.plot(
        (edges[:-1] + edges[1:]) / 2,
        triple.profile,
        linestyle="none",
        marker="o",
        markersize=min(6, 24 / bins**0.42),
        markeredgewidth=0,
        color=DARK,
        label="bins",
        zorder=3 if bins < 50 else 2,
    )
    steps = zip(*(triple.intervals[c] for c in ("start_bin", "stop_bin", "level")), strict=True)
    for number, (start, stop, height) in enumerate(steps):
        ax.plot(
            edges[[start, stop]],
            [height, height],
            color=colour(number),
            linewidth=3,
            solid_capstyle="butt",
            label=None if number else "tree",
        )
    values = number_texts(np.percentile(z, _PERCENTILES, method="nearest"))
    labels = [f"{p}%\n{v}" for p, v in zip(_PERCENTILES, values, strict=True)]
    every = 2 if max(map(len, values)) > 7 else 1
    ax.set_xticks(_PERCENTILES[::every], labels[::every])
    ax.use_sticky_edges = False
    ax.set_xlim(0, 100)
    ax.locator_params(axis="y", nbins=5)
    literal(ax.set_xlabel(f"{short(triple.z)} (Z): percentile and value"))
    ax.set_ylabel(described.quantity)
    legend_above(ax, 3)
    return ax


def _by_category(triple: Triple, ax: Axes) -> Axes:
    described = description_of(triple)
    for at, (value, low, high) in enumerate(zip(triple.profile, *described.band, strict=True)):
        label = None if at else described.band_label
        ax.plot([at, at], [low, high], color=PALE, linewidth=7, solid_capstyle="butt", label=label)
        ax.plot(at, value, marker="o", color=colour(at))
    names = [*map(short, described.categories)]
    room, upright = 110 // len(names), len(names) > 14
    ticks = [
        shortened(name, 8)
        if upright
        else textwrap.fill(
            shortened(name, 2 * room), room, max_lines=2, placeholder="\N{HORIZONTAL ELLIPSIS}"
        )
        for name in names
    ]
    ax.set_xticks(range(len(names)), ticks, rotation=90 * upright)
    for text in ax.get_xticklabels():
        literal(text)
    ax.set(xlim=(-0.5, len(names) - 0.5), ylabel=described.quantity)
    literal(ax.set_xlabel(f"{short(triple.z)} (Z)"))
    legend_above(ax, 1)
    return ax


@with_shared_parameters
def null_distribution(triple: Triple, *, ax: Axes | None = None) -> Axes:
    """The observed statistic on the histograms of the resampling null and the Gaussian null.

    Parameters
    ----------
    {shared}
    """
    require(triple, Triple)
    ax = axes_for(ax)
    nulls, (label, observed) = (described := description_of(triple)).nulls, described.observed
    if not nulls:
        raise InputError("This test makes no draws. Plot its profile, which has a confidence band.")
    everything = np.concatenate([*nulls.values(), [observed]])
    low, high = everything.min(), everything.max()
    if high - low < 1e-9:
        low, high = low - 0.05, high + 0.05
    edges = np.linspace(low, high, 51)
    styles: list[dict[str, Any]] = [
        {"fill": True, "color": GREY, "alpha": 0.55},
        {"color": PURPLE, "linewidth": 1.5},
    ]
    for (null, draws), style in zip(nulls.items(), styles, strict=True):
        shares = np.histogram(draws, edges)[0] / len(draws) * 100
        ax.stairs(shares, edges, label=f"{null} ({len(draws):,} draws)", **style)
    ax.axvline(observed, color=VERMILION, linewidth=2, linestyle="--", label="observed")
    ax.locator_params(nbins=5)
    ax.set(xlabel=label, ylabel="share of draws (%)")
    legend_above(ax, 2)
    return ax
