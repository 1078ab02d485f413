"""What the report says of a figure is true of that figure, and its command names real variables."""

import html
import re
import shlex
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import trim_fast as tf
from trim_fast._report import figures, render
from trim_fast._report.captions import triple_caption
from trim_fast._results.result import store_of

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")

HUB = "hub; a - b"


def best_triple(result):
    return store_of(result).examine(result.hits.iloc[0].dropna().to_dict())


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, {"tree"}),
        ({"adjust": ["site"]}, {"tree", "adjusted"}),
        ({"groups": "site"}, {"tree", "adjusted", "each group"}),
        ({"lags": [0, 1]}, {"tree", "each lag"}),
        ({"conditions": ["arm"]}, {"each level"}),
        ({"conditions": ["arm"], "groups": "pair"}, {"each level"}),  # pairs are not adjusted for
    ],
    ids=["plain", "adjusted", "groups", "lags", "condition", "pairs"],
)
def test_a_caption_names_only_what_its_figure_has(options, said):
    x, noise, jitter = np.random.default_rng(0).normal(size=(3, 400))
    pair, arm = np.divmod(np.arange(400), 2)
    data = pd.DataFrame({"x": x, "y": 2 * arm * x + noise, "z": arm + 0.2 * jitter})
    sheet = pd.DataFrame({"pair": pair, "arm": np.array(["a", "b"])[arm], "site": pair // 50})
    result = tf.mine(data, [("x", "y")], samples=sheet, test="score", quiet=True, **options)
    caption = triple_caption(best_triple(result), store_of(result).method)
    words = ("tree", "adjusted", "each group", "each lag", "each level", "maps")
    assert {word for word in words if word in caption} == said


@pytest.fixture(scope="module")
def pooled(tmp_path_factory):
    """The edges of the hub change alike, and its name holds both marks of a list of edges."""
    hub, z, *noise = np.random.default_rng(0).normal(size=(10, 600))
    targets = {f"t{k}": (0.2 + 2 * (z > 0)) * hub + own for k, own in enumerate(noise)}
    out = tmp_path_factory.mktemp("pooled")
    options = {"pool": "hubs", "regulators": ["z"], "out": out, "report": False, "quiet": True}
    data = pd.DataFrame({HUB: hub, "z": z, **targets})
    return tf.mine(data, [(HUB, target) for target in targets], **options), out


def names_in_command(result):
    return shlex.split(html.unescape(re.search(r'id="command">(.*?)</pre>', render(result))[1]))[
        -3:
    ]


@pytest.mark.slow
def test_the_command_of_a_pool_names_its_leading_edge(pooled):
    x, y, z = names_in_command(pooled[0])
    assert (x, z) == (HUB, "z")
    assert pooled[0].hits["leading_edges"][0].startswith(f"{HUB} - {y}; ")


def test_without_the_data_it_names_one_of_the_pools_edges(pooled, monkeypatch):
    monkeypatch.setattr(figures.Easel, "draw", lambda *arguments: [])
    assert names_in_command(tf.load(pooled[1])) == [HUB, "t0", "z"]


def test_the_numbers_of_close_edges_cover_neither_each_other_nor_a_point(pooled):
    figure = tf.plot.triple(best_triple(pooled[0]))
    figure.draw_without_rendering()
    ax = figure.axes[0]
    boxes = [Text.get_window_extent(text) for text in ax.texts]  # without their leaders
    points = ax.transData.transform(np.vstack([line.get_xydata() for line in ax.lines[:2]]))
    assert (len(boxes), len(points)) == (5, 8)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert not any(box.count_contains(points) for box in boxes)


def test_without_hits_the_table_has_no_empty_column(monkeypatch):
    monkeypatch.setattr(figures.Easel, "draw", lambda *arguments: [])
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 4)))
    page = render(tf.mine(data, test="score", quiet=True))
    assert "none of them a hit" in page
    assert "<td></td>" not in page
    assert '<td class="number"></td>' not in page
