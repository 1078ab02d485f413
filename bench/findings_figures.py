"""The figures of docs/findings.md: 7 inches wide, in type that a phone can still show."""

import io
import json
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import trim_fast as tf
from trim_fast.plot._canvas import BLUE, DARK, GREY, ORANGE, VERMILION

IMAGES = Path(__file__).parents[1] / "docs/images"
SIZE = 12  # points

styled = mpl.rc_context(
    {
        "font.size": SIZE,
        "axes.titlesize": SIZE,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
    }
)


def panels(*widths, height=2.7):
    return Figure((7, height), layout="constrained").subplots(1, len(widths), width_ratios=widths)


def save(ax, name):
    stream = io.BytesIO()
    ax.figure.savefig(stream, format="png", dpi=200)
    small = Image.open(stream).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(IMAGES / f"findings-{name}.png", optimize=True)


def genome(ax, places, p, odd, ticks):
    ax.scatter(places, -np.log10(p), 16, np.where(odd, GREY, "#BBBBBB").tolist(), linewidths=0)
    ax.set_xticks(list(ticks.values()), list(ticks))
    ax.set(xlabel="chromosome", ylabel="\N{MINUS SIGN}log10 p")
    ax.set_title("Which marker changes\na correlation?")
    ax.locator_params(axis="y", nbins=4, integer=True)
    ax.margins(y=0.12)


def mark(ax, place, p, name, side=1):
    point = place, -np.log10(p)
    ax.plot(*point, "o", color=VERMILION)
    style = {"va": "center", "ha": "left" if side > 0 else "right", "color": VERMILION}
    ax.annotate(name, point, (7 * side, 0), textcoords="offset points", weight="bold", **style)


def alleles(axes, triple, titles):
    """The product's own panels, in fewer and larger words."""
    tf.plot.joint(triple, axes=axes)
    x, y = (name.removesuffix(".Mean") for name in (triple.x, triple.y))
    for ax, title, r in zip(axes, titles, triple.intervals["level"], strict=True):
        ax.set_title(f"{title}\nr = {r:.2f}".replace("-", "\N{MINUS SIGN}"), size=SIZE)
        ax.set(xlabel=x, ylabel="")
        ax.locator_params(nbins=3)
    axes[0].set_ylabel(y)
    axes[1].tick_params(labelleft=False)


def profile(ax, triple, label, title):
    """The product's own panel, with Z's values alone on its axis."""
    tf.plot.profile(triple, ax=ax).get_legend().remove()
    values = [f"{float(tick.get_text().split()[1]):.0f}" for tick in ax.get_xticklabels()]
    ax.set_xticks(ax.get_xticks(), [value.replace("-", "\N{MINUS SIGN}") for value in values])
    ax.set(xlabel=label, ylabel="correlation", title=title)


@styled
def yeast(out, triple):
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))["genome"]
    left, *right = panels(1.9, 1, 1, height=2.5)
    places, p, starts = (np.array(record[key]) for key in ("places", "p", "starts"))
    ticks = list(zip(record["chromosomes"], (starts + record["ends"]) / 2, strict=True))
    odd = np.searchsorted(starts, places, side="right") % 2
    genome(left, places, p, odd, dict(ticks[2::3]))
    mark(left, places[p.argmin()], p.min(), "mating type")
    alleles(right, triple, ["allele \N{GREEK SMALL LETTER ALPHA}", "allele a"])
    save(left, "yeast")


@styled
def arabidopsis(best_p, markers, triple):
    left, *right = panels(1.9, 1, 1, height=2.5)
    chromosome, p = markers["Chr"].astype(int), best_p[markers.index]
    lengths = markers.groupby(chromosome)["CR_cM"].max() + 15
    places = markers["CR_cM"] + chromosome.map(lengths.cumsum() - lengths)
    genome(left, places, p, chromosome % 2, places.groupby(chromosome).mean().to_dict())
    for number, name in ((4, "near AOP"), (5, "MAM")):
        marker = p[chromosome == number].idxmin()
        mark(left, places[marker], p[marker], name, side=-1)
    alleles(right, triple, ["MAM allele 1", "MAM allele 2"])
    save(left, "arabidopsis")


@styled
def nhanes(triple, adult):
    left, right = panels(1, 1, height=3)
    profile(left, triple, "age (years)", "The hit: height with weight")
    people = triple.samples
    for name, colour, part, place in (
        ("adults", GREY, people[people["z"] >= adult], (0.3, 0.7)),
        (f"under {adult}", VERMILION, people[people["z"] < adult], (0.02, 0.25)),
    ):
        right.scatter(part["x"], part["y"], 3, colour, alpha=0.4, linewidths=0)
        right.text(*place, name, color=colour, weight="bold", transform=right.transAxes)
    right.set(xlabel="height (cm)", ylabel="weight (kg)", title="The doubt: one curve")
    save(left, "nhanes")


@styled
def tunnel(triple, regulators):
    left, right = panels(1.5, 1, height=3)
    profile(left, triple, "first polariser (degrees)", "Light with the second polariser")
    left.axhline(0, color=DARK, linewidth=0.8, zorder=0)
    names = [name.replace(", ", ",\n") for name in regulators]
    bars = right.barh(names, list(regulators.values()), color=[BLUE, GREY, GREY, GREY])
    right.bar_label(bars, padding=3)
    right.set(title="Z of the hits", xticks=[], xlabel="hits without a doubt")
    right.margins(x=0.25)
    right.invert_yaxis()
    save(left, "tunnel")


@styled
def breast(shares):
    ax = panels(1)
    bars = ax.barh(list(shares), list(shares.values()), color=[ORANGE, ORANGE, GREY, BLUE, BLUE])
    ax.bar_label(bars, fmt="{:.0%}", padding=3)
    ax.axvline(0.05, color=DARK, linestyle="--")
    ax.set_xticks([0.05], ["chance, 5%"])
    ax.set(title="Hits that replicate in other tumours", xlim=(0, 1.1))
    ax.invert_yaxis()
    save(ax, "breast")
