import html
import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

import trim_fast as tf
from trim_fast._report import figures, render
from trim_fast._results.result import Store, store_of
from trim_fast._results.summary import verdict


@pytest.fixture(autouse=True)
def one_triple_only(monkeypatch):
    monkeypatch.setattr(figures, "_MOST_TRIPLES", 1)


def section(page, name):
    return html.unescape(re.search(rf'<section id="{name}">(.*?)</section>', page, re.S)[1])


def test_the_page_has_every_part_in_order(result, folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    parts = ["verdict", "leading", "stages", "overview", "listing", "triples", "settings"]
    assert re.findall(r'<section id="(\w+)"', page) == [*parts, "citation"]
    assert all(
        sentence in section(page, "verdict") for sentence in verdict(store_of(result).record)
    )
    assert section(page, "overview").count("data:image/png") == 3
    assert "data:image/png" in section(page, "triples")
    assert "arXiv:2404.14997" in section(page, "citation")


@pytest.mark.slow
def test_planted_triples_add_their_network_and_curves(result, planted):
    page = render(result, planted)
    assert section(page, "overview").count("data:image/png") == 5
    assert page.count("<b>Rank") == 1  # with no time to spare, still the best hit


@pytest.mark.slow
def test_a_loaded_result_says_how_to_draw_its_hits(odd_data, planted, tmp_path):
    data = tmp_path / "my data.tsv"
    odd_data.to_csv(data, sep="\t", index=False)
    options = {"n_null": 1000, "seed": 3, "bins": 8, "quiet": True, "report": False}
    best = tf.mine(data, planted.edges, out=tmp_path / "out", **options).hits.iloc[0]
    page = render(tf.load(tmp_path / "out"))
    assert section(page, "overview").count("data:image/png") == 3
    assert "need the data" in section(page, "triples")
    words = shlex.split(html.unescape(re.search(r'id="command">(.*?)</pre>', page)[1]))
    command = [sys.executable, "-m", "trim_fast", *words[1:], "--no-figure"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert f"theta {best['theta_sigma']:.2f}".encode() in done.stdout


@pytest.mark.slow
def test_the_command_reads_the_data_as_the_run_did(odd_data, planted, tmp_path):
    data = tmp_path / "data.tsv"
    odd_data.to_csv(data, sep="\t", index=False)
    reading = {"samples_in": "rows", "duplicates": "first", "labels": False}
    tf.mine(data, planted.edges, out=tmp_path / "out", quiet=True, report=False, **reading)
    page = render(tf.load(tmp_path / "out"))
    assert "--samples-in rows --duplicates first --no-labels" in section(page, "triples")


@pytest.mark.slow
def test_without_hits_the_page_shows_what_came_closest(mine_odd):
    page = render(mine_odd(min_s=0.99))
    assert "No hits" in section(page, "verdict")
    assert "none of them a hit" in section(page, "listing")
    assert "基因" in section(page, "triples")
    assert 'id="warnings"' not in page


def test_with_nothing_stored_the_page_still_explains(mine_odd):
    result = mine_odd(regulators=["</script><img src=x>"], keep="significant")
    page = render(result)
    assert result.counts["stored"] == 0
    assert "removed the last 2" in section(page, "verdict")
    assert 'id="warnings"' not in page
    assert tf.plot.overview(result).texts[0].get_text() == "No triple was stored."
    assert tf.plot.p_values(result).texts[0].get_text() == "No triple was stored."


def test_a_table_too_large_to_read_again_is_left_unread(result):
    record = store_of(result).record | {"counts": result.counts | {"stored": 10**8}}
    large = tf.Result(Store(record, None, known_hits=result.hits))
    page = render(large)
    assert "take too long" in section(page, "overview")
    assert "基因" in section(page, "listing")
    assert 'id="warnings"' not in page


@pytest.mark.slow
def test_a_huge_run_with_long_names_stays_small(inflated):
    page = render(inflated(300_000, 50_000, "<long name>" * 20))
    assert len(page.encode()) < 6_000_000
    assert "of 50,000 hits. All are in hits.tsv" in section(page, "listing")
    assert 'id="warnings"' not in page


def fail(*arguments, **options):
    raise RuntimeError("out of <ink>")


@pytest.mark.slow
def test_a_failed_figure_costs_neither_results_nor_page(mine_odd, result, tmp_path, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", fail)
    with pytest.warns(tf.InputWarning, match="results are saved.*out of <ink>"):
        mine_odd(out=tmp_path)
    pd.testing.assert_frame_equal(tf.load(tmp_path).triples, result.triples)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "out of &lt;ink&gt;" in page
    assert "基因" in section(page, "listing")


def test_a_failed_page_costs_no_results(result, tmp_path, monkeypatch):
    monkeypatch.setattr("trim_fast._report.render", fail)
    with pytest.warns(tf.InputWarning, match="results are saved"):
        result.save(tmp_path)
    pd.testing.assert_frame_equal(tf.load(tmp_path).hits, result.hits)
    assert not list(tmp_path.glob("*report*"))
