"""The decision tree that cuts a triple's profile into intervals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from trim_fast._triple import Triple
from trim_fast.plot._canvas import DARK, GREY, axes_for, require
from trim_fast.plot._intervals import bound_texts, colour, level_text
from trim_fast.plot._names import literal, short


def decision_tree(triple: Triple, *, ax: Axes | None = None) -> Axes:
    """The tree's questions about Z, and the mean of the profile in each leaf."""
    require(triple, Triple)
    leaves = len(triple.intervals)
    axes = axes_for(ax, max(4, 1.2 * leaves), max(3, 0.5 * leaves))
    bounds, sizes = bound_texts(triple), _sizes(triple)
    centred: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "color": DARK}

    def draw(first: int, stop: int, depth: int) -> tuple[float, int]:
        """Draws the subtree over these leaves. Returns its root's x and its greatest depth."""
        if stop - first == 1:
            level = level_text(triple, triple.intervals["level"].iloc[first])
            tint = 0.8 + 0.2 * np.array(to_rgb(colour(first)))
            box = {"boxstyle": "round,pad=0.2", "facecolor": tint, "edgecolor": colour(first)}
            bins = f"{sizes[first]} bin{'s' * int(sizes[first] > 1)}"
            axes.text(first, -depth, f"{level}\n{bins}", bbox=box, **centred)
            return first, depth
        cut = _best_cut(triple, first, stop)
        left, right = draw(first, cut, depth + 1), draw(cut, stop, depth + 1)
        x = (left[0] + right[0]) / 2
        for (child, _), answer in ((left, "yes"), (right, "no")):
            axes.plot([x, child], [-depth, -depth - 1], color=GREY, linewidth=1)
            blank = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text((x + child) / 2, -depth - 0.5, answer, bbox=blank, **centred)
        subject = "Z " if depth else f"{short(triple.z)} (Z)\n"
        question = f"{subject}\N{LESS-THAN OR EQUAL TO} {bounds[cut]}"
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": GREY}
        literal(axes.text(x, -depth, question, bbox=box, **centred))
        return x, max(left[1], right[1])

    depth = draw(0, leaves, 0)[1]
    axes.set(xlim=(-0.3, leaves - 0.7), ylim=(-depth - 0.3, 0.3))
    axes.set_axis_off()
    return axes


def _sizes(triple: Triple) -> list[int]:
    return list(triple.intervals["stop_bin"] - triple.intervals["start_bin"])


def _best_cut(triple: Triple, first: int, stop: int) -> int:
    """The cut that the tree made first among these leaves: it lowers the squared error most."""
    sizes = np.array(_sizes(triple)[first:stop])
    sums = sizes * triple.intervals["level"].to_numpy()[first:stop]
    n, total = np.cumsum(sizes)[:-1], np.cumsum(sums)[:-1]
    explained = total**2 / n + (sums.sum() - total) ** 2 / (sizes.sum() - n)
    return first + 1 + int(np.argmax(explained))
