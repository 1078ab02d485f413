"""What all plots share: their figures, their colours and the check of their arguments."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from trim_fast._base.docstrings import documented
from trim_fast._base.errors import InputError
from trim_fast._options.request import PARAMETERS
from trim_fast.plot._names import literal

# The palette of Okabe and Ito, whose colours stay apart under colour blindness.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
VERMILION, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
DARK, GREY, PALE = "#222222", "#777777", "#CCCCCC"
SMALL = 8.5  # points

_SOURCES = {
    "Triple": "examine",
    "Result": "mine or load",
    "Score": "score",
    "Replication": "replicate",
}

with_shared_parameters = documented(
    {
        "ax": ("matplotlib Axes", "Where to draw, which is also returned. New if not given."),
        "edges": (PARAMETERS["edges"][0], "A network, as ``mine`` takes it."),
        "label": ("str", "Names the curve in the legend."),
        **{
            kind.lower(): (kind, f"What ``{source.replace(' or ', '`` or ``')}`` returns.")
            for kind, source in _SOURCES.items()
        },
    }
)


class _Figure(Figure):
    """Shows itself in a notebook, where a plain figure needs pyplot to have been used."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return _Figure(figsize=(width, height), layout="constrained")


def axes_for(ax: Axes | None, width: float = 5.5, height: float = 4.2) -> Axes:
    """The caller's axes as they are, or new ones."""
    if ax is None:
        return open_frame(new_figure(width, height).add_subplot())
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return ax


def open_frame(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=SMALL)
    return ax


def legend_above(ax: Axes, columns: int) -> None:
    """Outside the frame, where it can hide no data."""
    if ax.get_legend_handles_labels()[0]:
        legend = ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            fontsize=SMALL,
            frameon=False,
            borderaxespad=0.5,
            borderpad=0,
            columnspacing=1,
            handlelength=1.4,
            handletextpad=0.5,
        )
        for text in legend.get_texts():
            literal(text)
        for handle in legend.legend_handles:  # crowded points are too small to show their colour
            if isinstance(handle, Line2D):
                handle.set(markersize=max(handle.get_markersize(), 5), alpha=1)


def say_empty(ax: Axes, message: str) -> None:
    ax.text(0.5, 0.5, message, ha="center", va="center", color=GREY, transform=ax.transAxes)


def require(value: object, kind: type) -> None:
    if not isinstance(value, kind):
        name = kind.__name__.removesuffix("View")
        raise InputError(
            f"This plot needs a {name}, not {type(value).__name__}. "
            f"Give it what {_SOURCES[name]} returns."
        )
