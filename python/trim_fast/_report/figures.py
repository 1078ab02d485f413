"""The report's figures, as PNG. One that fails leaves the others, and the page, intact."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputWarning
from trim_fast._base.text import shortened
from trim_fast._methods.triple import Triple, description_of
from trim_fast._model import TriadicNetwork, score
from trim_fast._report.captions import triple_caption
from trim_fast._results.doubts import doubts_of
from trim_fast._results.files import Record
from trim_fast._results.regulators import named_apart
from trim_fast._results.result import ResultView, store_of

MOST_SCANNED = 5_000_000  # reading a larger table again would take too long
_MOST_ARROWS = 12
_MOST_TRIPLES = 5
_DRAWN_SAMPLES = 100_000  # fewer triples are drawn where each has very many samples
_DPI = 110


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    png: str  # base64
    width: int  # CSS pixels


@dataclass
class Easel:
    failures: list[str]

    def draw(self, title: str, caption: str, draw: Callable[[ModuleType], Any]) -> list[Picture]:
        """One picture, or none. ``draw`` takes the plot module, whose import may fail too."""
        try:
            import matplotlib.style

            from trim_fast import plot

            stream = io.BytesIO()
            with matplotlib.style.context("default"):
                figure = draw(plot).figure
                if (engine := figure.get_layout_engine()) is not None:
                    engine.execute(figure)  # else saving would draw everything twice
                    figure.set_layout_engine(None)
                figure.savefig(stream, format="png", dpi=_DPI)
        except Exception as error:
            self.failures.append(shortened(f"{title}: {error!r}", 400))
            return []
        png = base64.b64encode(stream.getvalue()).decode()
        return [Picture(title, caption, png, round(92 * figure.get_figwidth()))]


@dataclass
class Gallery(Easel):
    result: ResultView
    examined: dict[int, Triple] = field(default_factory=dict)  # by the labels of drawn rows

    def of_run(self, best: pd.DataFrame, planted: TriadicNetwork | None) -> list[Picture]:
        result, pictures = self.result, []
        wording, low_q = store_of(result).method.wording, store_of(result).record["low_q"]
        marks = (
            "Crosses are hits with a doubt, and rings are significant but fail a later stage"
            if "doubts" in store_of(result).record
            else f"Crosses are significant but fail the second check ({wording.control.meaning}), "
            "and rings another stage"
        )
        if "genome" in (record := store_of(result).record):
            left_out = record["genome"]["left_out"]
            pictures += self.draw(
                "The evidence along the genome",
                "Above: the smallest p-value of any edge, for the markers in each short stretch. "
                "Those above the dashed line pass the first stage, as many do by chance if there "
                "are many edges. Below: the hits with "
                f"q <= {low_q:g} and no doubt that those markers lead, so that linked markers "
                "count once on an edge."
                + f" {left_out:,} small chromosomes or scaffolds are not shown."
                * bool(left_out),
                partial(_genome, record),
            )
        if 0 < result.counts["stored"] <= MOST_SCANNED:
            pictures += self.draw(
                "Strength against dependence",
                "Each point is a triple. The higher it is, the more Z changes the dependence of "
                "X and Y, compared with the null; across is that dependence itself. "
                f"{marks}."
                + " The colour of a hit is its S, which is low where the samples crowd together."
                * bool(result.counts["hits"]),
                lambda plot: plot.overview(result, planted=planted),
            )
            pictures += self.draw(
                "Observed against expected p-values",
                "The p-values, each against what chance would give at its rank. Points on the "
                "grey line are what chance gives, and points above it are an excess. Triples above "
                "the dashed line pass the first stage.",
                lambda plot: plot.p_values(result),
            )
        if result.counts["hits"] and "partners" not in best and doubts_of(best).isna().all():
            structure = None if planted is None else planted.to_networkx()
            settings = store_of(result).method.settings
            signed = settings.test == "score" or settings.estimator == "copula"
            pictures += self.draw(
                "Leading hits as a network",
                "Each arrow leads from a regulator Z to the edge X \N{EN DASH} Y that it changes. "
                f"It is positive if the {'correlation' if signed else 'dependence'} of X and Y is "
                "higher at high Z, or in the level of Z that stands out, and negative if it is "
                "lower. Different regulators and edges are preferred."
                f" {'Hits with a doubt' if 'doubts' in record else 'Bystanders'} are left out.",
                lambda plot: plot.network(
                    _untangled(varied(named_apart(best, record), _MOST_ARROWS, low_q, patience=7)),
                    edges=structure,
                ),
            )
        if planted is not None and planted.regulators:
            pictures += self.draw(
                "The planted network",
                "The network that was simulated. Each arrow leads from a planted regulator to the "
                "edge that it switches on (positive) or off (negative).",
                lambda plot: plot.network(planted),
            )
            pictures += self.draw(
                "Finding the planted triples",
                "Going down the triples from the strongest. Left: the share of the planted ones "
                "found, against the share of the others. Right: the share of those so far that are "
                "planted, against the share found. A perfect ranking has an area of 1 under both.",
                partial(_curves, result, planted),
            )
        return pictures

    def of_triples(self, rows: pd.DataFrame) -> dict[int, Picture]:
        """By the rows' labels. Empty for a result without its data."""
        pictures: dict[int, Picture] = {}
        if (examine := store_of(self.result).examine) is None:
            return pictures
        affordable = max(1, _DRAWN_SAMPLES // self.result.counts["samples"])
        rows = varied(rows, min(_MOST_TRIPLES, affordable), store_of(self.result).record["low_q"])
        for number, row in zip(rows.index, rows.to_dict("records"), strict=True):
            known = {str(name): value for name, value in row.items() if pd.notna(value)}
            x, y, z = (shortened(known.get(column, ""), 60) for column in "xyz")
            title = f"{z} on the edge {x} \N{EN DASH} {y}" if y else f"{z} on the edges of {x}"
            triple: Callable[[], Any] = cache(partial(examine, known))
            for picture in self.draw(title, "", partial(_triple, triple)):
                self.examined[number] = triple()
                caption = triple_caption(triple(), store_of(self.result).method)
                title += _further_panels(triple())
                pictures[number] = replace(picture, title=title, caption=caption)
        return pictures


def varied(rows: pd.DataFrame, count: int, low_q: float, patience: int = 1) -> pd.DataFrame:
    """The best rows, but passing over those that repeat a regulator or the ends of an edge.

    No row that may be chance takes the place of one with a low q. A greater ``patience``
    lets more repeats pass.
    """
    names, _ = pd.factorize(rows[["x", "y", "z"]].to_numpy(object).ravel())
    x, y, z = names.reshape(-1, 3).T
    y = np.where(y < 0, x, y)  # of a pool
    burden, chosen = np.where(rows["q"] <= low_q, 0.0, 1e6), []
    for _ in range(min(count, len(rows))):
        chosen.append(at := int(np.floor(burden / patience).argmin()))
        ends = np.isin(x, (x[at], y[at])).astype(int) + np.isin(y, (x[at], y[at]))
        mirrored = (z == x[at]) | (z == y[at]) | (x == z[at]) | (y == z[at])
        burden += 3 * (z == z[at]) + ends**2 + mirrored
        burden[at] = np.inf
    return rows.iloc[sorted(chosen)]


def _untangled(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the last rows, while there are too many arrows among too few variables."""
    while len(rows) > max(5, 0.7 * len(set(rows[["x", "y", "z"]].to_numpy(object).ravel()))):
        rows = rows.iloc[:-1]
    return rows


def _genome(record: Record, plot: ModuleType) -> Any:
    from trim_fast.plot._genome import genome

    return genome(record["genome"], record["settings"]["p_max"])


def _triple(examine: Callable[[], Any], plot: ModuleType) -> Any:
    return plot.triple(examine())


def _further_panels(triple: Triple) -> str:
    """Ends the title, which is also the picture's alternative text."""
    described = description_of(triple)
    panels = [f"the {described.group_quantity} in each group"] * (described.by_group is not None)
    panels += ["maps of Z and of the local correlation"] * (described.positions is not None)
    return f", with {', and '.join(panels)}" if panels else ""


def _curves(result: ResultView, planted: TriadicNetwork, plot: ModuleType) -> Any:
    from trim_fast.plot._canvas import new_figure, open_frame

    with warnings.catch_warnings():  # untested triples show as curves that end early
        warnings.simplefilter("ignore", InputWarning)
        ranking = score(result, planted, by=store_of(result).method.ranking)
    figure = new_figure(8, 3.4)
    plot.roc(ranking, ax=open_frame(figure.add_subplot(1, 2, 1)))
    return plot.precision_recall(ranking, ax=open_frame(figure.add_subplot(1, 2, 2)))
