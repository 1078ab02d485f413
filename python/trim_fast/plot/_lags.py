"""The evidence for one triple at each lag."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from trim_fast._base.errors import InputError
from trim_fast._methods.triple import Triple
from trim_fast.plot._canvas import (
    BLUE,
    PALE,
    VERMILION,
    axes_for,
    legend_above,
    require,
    with_shared_parameters,
)
from trim_fast.plot._names import literal, short


@with_shared_parameters
def lags(triple: Triple, *, ax: Axes | None = None) -> Axes:
    """The strength of the evidence against the lag. A peak right of 0 says that Z comes first.

    Parameters
    ----------
    {shared}
    """
    require(triple, Triple)
    if (table := triple.by_lag) is None:
        raise InputError("This triple was tested without lags. Give examine some: lags=range(21).")
    ax = axes_for(ax, 6, 3.4)
    if table["lag"].min() < 0 < table["lag"].max():
        ax.axvline(0, color=PALE, linewidth=1)
    ax.plot(
        table["lag"],
        table["strength"],
        color=BLUE,
        marker="o",
        markersize=4 if len(table) < 60 else 0,
    )
    ax.axvline(triple.lag, color=VERMILION, linestyle="--", label=f"lag {triple.lag}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.locator_params(axis="y", nbins=5)
    literal(ax.set_xlabel(f"samples by which {short(triple.z)} (Z) leads"))
    ax.set_ylabel(table.attrs["strength"].replace(" (", "\n("))
    legend_above(ax, 1)
    return ax
