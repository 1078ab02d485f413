import html
import re
import shlex
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import trim_fast as tf
from trim_fast._cli import main
from trim_fast._methods.columns import X, Y, Z
from trim_fast._report import figures, render, table
from trim_fast._results.result import Store, store_of

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(figures.Easel, "draw", lambda *arguments: [])


def test_figures_pass_over_near_copies_but_not_for_chance():
    triples = ["abz", "acz", "azb", "abw", "adz", "efv", "ghu", "ijt"]
    rows = pd.DataFrame(map(list, triples), columns=list("xyz")).assign(q=[0.01] * 7 + [0.5])
    assert figures.varied(rows, 3, 0.05).index.tolist() == [0, 5, 6]
    assert figures.varied(rows, 7, 0.05).index.tolist() == list(range(7))
    assert figures.varied(rows[:0], 3, 0.05).empty


def test_the_title_counts_the_hits_that_survive_correction(result, no_pictures):
    store = store_of(result)
    for sure, title in [(0, "no hit with q <= 0.05"), (1, "1 hit with q <= 0.05")]:
        record = store.record | {"counts": result.counts | {"hits_with_low_q": sure}}
        page = html.unescape(render(tf.Result(Store(record, store.source))))
        assert f"<title>Triadic interactions: {title}</title>" in page


DESIGNS = {
    "adjusted": {"adjust": ["<b>age:number", "=site"], "hidden_factors": 1, "test": "score"},
    "copula": {"estimator": "copula", "n_null": 1000, "groups": "=site", "regulators": ["-z"]},
    "lags": {"test": "score", "groups": "=site", "lags": range(-4, 5, 2)},
    "condition": {"conditions": ["<b>age", "a$b$:category"], "adjust": ["=site"]},
    "beside a condition": {"conditions": ["<b>age"], "regulators": ["-z"]},
    "counts": {"counts": True, "depth": "depth", "adjust": ["=site"], "regulators": ["-z"]},
}


@pytest.mark.parametrize("design", DESIGNS)
def test_the_printed_command_repeats_the_best_hit(
    design, tmp_path, monkeypatch, capsys, no_pictures
):
    rng = np.random.default_rng(4)
    values = rng.normal(size=(29, 400))
    values[1] = np.where(values[2] > 0, values[0] + 0.2 * values[1], values[1])
    sheet = {"<b>age": rng.integers(1, 9, 400), "=site": np.repeat(["<i>", "@v"], 200)}
    sheet |= {"a$b$": np.where(values[2] > 0, "<script>", "=1+1"), "depth": 1000}
    if design == "counts":
        values = rng.poisson(30 * np.exp(values / 2))
    labels = pd.Index([f"s{n}" for n in range(400)], name="sample")
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(values.T, labels, ["x", "y 1", "-z", *"ABCDEFGHIJKLMNOPQRSTUVWXYZ"]).to_csv(
        "the data.csv"
    )
    pd.DataFrame(sheet, labels).to_csv("sheet.csv")
    options = {"samples": "sheet.csv", "min_s": 0.1, "quiet": True, **DESIGNS[design]}
    result = tf.mine("the data.csv", [("x", "y 1")], **options)
    page = render(result)
    assert not re.search("<b>age|<i>|<script>;|<td><script>", page)

    command = html.unescape(re.search(r'id="command">(.*?)</pre>', page)[1])
    monkeypatch.setattr(sys, "argv", shlex.split(command.replace("examine", "examine --no-figure")))
    with pytest.raises(SystemExit) as stop:
        main()
    best, output = result.hits.iloc[0], capsys.readouterr()
    assert not stop.value.code, output.err
    evidence = store_of(result).method.shown("evidence")[0].name
    assert f" {best[evidence]:.2f}, " in output.out


def test_many_distinct_p_values_are_thinned_but_the_smallest_stay(modulated):
    data = pd.DataFrame(dict(zip("xyz", modulated(100), strict=True)))
    record = store_of(tf.mine(data, test="score", quiet=True)).record
    p = np.append(np.random.default_rng(0).random(200_000), 1e-200)
    record["counts"]["tested"] = len(p)
    ax = tf.plot.p_values(tf.Result(Store(record, pa.table({"p_score": p}))))
    expected, observed = ax.lines[-1].get_xydata()[::-1].T
    assert len(observed) <= 3000
    np.testing.assert_allclose(observed[:100], -np.log10(np.sort(p)[:100]))
    np.testing.assert_allclose(expected[200:], observed[200:], atol=0.1)
    assert ax.get_xlim()[1] < 6 < 200 < ax.get_ylim()[1]


def test_a_cut_table_keeps_the_best_hits_of_each_regulator(monkeypatch):
    monkeypatch.setattr(table, "_MOST_ROWS", 1200)
    rows = pd.DataFrame({"z": ["strong"] * 2000 + ["weak"] * 50})
    cells = table.table_of(rows, [table.RANK, X, Y, Z], ["strong", "weak"]).cells
    assert [int(rank) for rank, _ in cells] == [*range(1, 1191), *range(2001, 2011)]


def test_the_overview_blames_the_second_check_only_for_what_it_removed():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 12)))
    result = tf.mine(data, test="score", p_max=0.1, fdr=0.001, quiet=True)
    labels = tf.plot.overview(result).get_legend_handles_labels()[1]
    assert labels[1:] == [f"removed later ({result.counts['significant']})"]


@pytest.mark.slow
def test_long_names_of_adjusted_variables_and_levels_do_not_collide(modulated):
    x, y, z = modulated(900)
    levels = [f"$a$ level {n} of a long name" for n in (z > 0) * 3 + np.arange(900) % 3]
    design = {"samples": pd.DataFrame({"site": np.arange(900) % 2}), "adjust": ["site"]}
    figure = tf.plot.triple(tf.examine(x, y, levels, names=[c * 30 for c in "ABC"], **design))
    figure.draw_without_rendering()
    texts = [t for ax in figure.axes for t in (ax.xaxis.label, ax.yaxis.label, ax.title)]
    texts += [*figure.texts, *figure.axes[-1].get_xticklabels()]
    boxes = [text.get_window_extent() for text in texts if text.get_text()]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
