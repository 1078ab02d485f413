"""The decision tree that cuts a triple's profile into intervals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from trim_fast._base.errors import InputError
from trim_fast._methods.segments import best_cut
from trim_fast._methods.triple import Triple, description_of
from trim_fast.plot._canvas import DARK, GREY, axes_for, require, with_shared_parameters
from trim_fast.plot._intervals import bound_texts, colour
from trim_fast.plot._names import literal, short


@with_shared_parameters
def decision_tree(triple: Triple, *, ax: Axes | None = None) -> Axes:
    """The tree's questions about Z, and the mean of the profile in each leaf.

    Parameters
    ----------
    {shared}
    """
    require(triple, Triple)
    if description_of(triple).categories:
        raise InputError("The levels of a condition are not cut by a tree. Plot its profile.")
    leaves = len(triple.intervals)
    axes = axes_for(ax, max(4, 1.2 * leaves), max(3, 0.5 * leaves))
    bounds, heights = bound_texts(triple), triple.intervals["level"].to_numpy()
    sizes = (triple.intervals["stop_bin"] - triple.intervals["start_bin"]).to_numpy()
    z, described = triple.samples["z"].to_numpy(), description_of(triple)
    centred: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "color": DARK}

    def draw(first: int, stop: int, depth: int) -> tuple[float, int]:
        """Draws the subtree over these leaves. Returns its root's x and its greatest depth."""
        if stop - first == 1:
            height = described.height_format.format(heights[first])
            tint = 0.8 + 0.2 * np.array(to_rgb(colour(first)))
            box = {"boxstyle": "round,pad=0.2", "facecolor": tint, "edgecolor": colour(first)}
            bins = f"{sizes[first]} bin{'s' * int(sizes[first] > 1)}"
            axes.text(first, -depth, f"{height}\n{bins}", bbox=box, **centred)
            return first, depth
        cut = first + best_cut(heights[first:stop], sizes[first:stop])[1]
        left, right = draw(first, cut, depth + 1), draw(cut, stop, depth + 1)
        x = (left[0] + right[0]) / 2
        for (child, _), answer in ((left, "yes"), (right, "no")):
            axes.plot([x, child], [-depth, -depth - 1], color=GREY, linewidth=1)
            blank = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text((x + child) / 2, -depth - 0.5, answer, bbox=blank, **centred)
        subject = "Z " if depth else f"{short(triple.z)} (Z)\n"
        question = f"{subject}\N{LESS-THAN OR EQUAL TO} {bounds[cut]}"
        if z[(after := described.bin_starts[sizes[:cut].sum()])] == z[after - 1]:
            question += "\n(ties at random)"
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": GREY}
        literal(axes.text(x, -depth, question, bbox=box, **centred))
        return x, max(left[1], right[1])

    depth = draw(0, leaves, 0)[1]
    axes.set(xlim=(-0.3, leaves - 0.7), ylim=(-depth - 0.3, 0.3))
    axes.set_axis_off()
    return axes
