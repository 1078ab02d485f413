"""How well a ranking finds the planted triples."""

from matplotlib.axes import Axes

from trim_fast._base.text import printable
from trim_fast._model import Score
from trim_fast.plot._canvas import (
    BLUE,
    GREEN,
    ORANGE,
    PALE,
    PURPLE,
    axes_for,
    legend_above,
    require,
    with_shared_parameters,
)

_CURVE = "ranking"
_STYLES = ((BLUE, "-"), (ORANGE, "--"), (GREEN, "-."), (PURPLE, ":"))
_LIMITS = (-0.02, 1.02)


@with_shared_parameters
def roc(score: Score, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """The ROC curve. Call again with the same axes and another ``label`` to compare rankings.

    Parameters
    ----------
    {shared}
    """
    require(score, Score)
    ax = axes_for(ax, 4.5, 4.2)
    ax.plot([0, 1], [0, 1], color=PALE, linewidth=1, zorder=1)
    ax.plot(score.fpr, score.tpr)
    ax.set(xlabel="false positive rate", ylabel="true positive rate")
    return _finish(ax, label, f"AUROC {score.auroc:.3f}")


@with_shared_parameters
def precision_recall(score: Score, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """The precision-recall curve. Call again with the same axes to compare rankings.

    Parameters
    ----------
    {shared}
    """
    require(score, Score)
    ax = axes_for(ax, 4.5, 4.2)
    ax.plot(score.recall, score.precision, drawstyle="steps-pre")
    ax.set(xlabel="recall", ylabel="precision")
    return _finish(ax, label, f"average precision {score.average_precision:.3f}")


def _finish(ax: Axes, label: str | None, area: str) -> Axes:
    """Styles the newest line so that it differs from the earlier curves."""
    earlier = sum(str(line.get_gid()).startswith(_CURVE) for line in ax.lines)
    colour, dashes = _STYLES[earlier % len(_STYLES)]
    name = area if label is None else f"{area}: {printable(str(label))}"
    ax.lines[-1].set(color=colour, linestyle=dashes, linewidth=2, label=name)
    ax.lines[-1].set_gid(f"{_CURVE}-{earlier}")
    ax.set(xlim=_LIMITS, ylim=_LIMITS)
    legend_above(ax, 1)
    return ax
