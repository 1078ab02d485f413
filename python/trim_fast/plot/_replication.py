"""The effect of each hit in a second table against that in the first."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from trim_fast._methods.columns import INTERVAL_ERRORS
from trim_fast._results.files import method_of
from trim_fast._results.replication import ReplicationView, compared, parts_of
from trim_fast.plot._canvas import (
    BLUE,
    GREY,
    PALE,
    VERMILION,
    axes_for,
    legend_above,
    require,
    say_empty,
    with_shared_parameters,
)

_MOST_INTERVALS = 50  # more would hide the points


@with_shared_parameters
def replication(replication: ReplicationView, *, ax: Axes | None = None) -> Axes:
    """The effect of each tested hit in the new table against that in the first.

    Under the score test it is the change of the correlation, with 95% intervals for the best 50.

    Parameters
    ----------
    {shared}
    """
    require(replication, ReplicationView)
    ax = axes_for(ax, 6, 5)
    table, record = parts_of(replication)
    tested = table[table["p"].notna()]
    first, new = compared(table)
    style: dict[str, Any] = {
        "linestyle": "none",
        "markersize": float(np.clip(14 / max(1, len(tested)) ** 0.2, 2, 6.5)),
        "alpha": float(np.clip(3 / max(1, len(tested)) ** 0.2, 0.3, 1)),
        "rasterized": len(tested) > 3000,
    }
    for name, rows, own in (
        ("replicated", tested[tested["replicated"]], {"marker": "o", "c": BLUE, "mew": 0}),
        ("not replicated", tested[~tested["replicated"]], {"marker": "x", "c": VERMILION}),
    ):
        if len(rows):
            label = f"{name} ({len(rows):,})"
            ax.plot(rows[first], rows[new], label=label, **style, **own)
    if sized := first == "change_first":
        best = tested.head(_MOST_INTERVALS)
        across, up = (INTERVAL_ERRORS * best[f"change_se_{which}"] for which in ("first", "new"))
        bars: dict[str, Any] = {"fmt": "none", "ecolor": GREY, "elinewidth": 0.7, "alpha": 0.6}
        ax.errorbar(best[first], best[new], up, across, zorder=1.5, **bars)
        ax.axline((0, 0), slope=1, color=GREY, linewidth=1, linestyle="--", label="same change")
    if len(tested):
        ax.axhline(0, color=PALE, linewidth=1, zorder=1)
        ax.axvline(0, color=PALE, linewidth=1, zorder=1)
    else:
        say_empty(ax, "No hit was tested.")
    name = "change of correlation" if sized else method_of(record).wording.effect.name
    ax.set(xlabel=f"{name} in the first table", ylabel=f"{name} in the new table")
    legend_above(ax, 3)
    return ax
