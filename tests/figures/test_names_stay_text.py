import io
import sys

import pandas as pd
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

import trim_fast as tf
from trim_fast import plot
from trim_fast._cli import main
from trim_fast.plot import _names

ODD = ["<script>", "a$b$", "基因", "=1+1"]


@pytest.fixture
def run(odd_data, planted, tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds the data. Returns its exit code and output."""
    monkeypatch.chdir(tmp_path)
    odd_data.to_csv("data.tsv", sep="\t", index=False)
    pd.DataFrame(planted.edges, columns=["x", "y"]).to_csv("edges.tsv", sep="\t", index=False)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["trim-fast", *words, "--n-null", "1000"])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.slow
def test_in_plots(modulated, result):
    names = ["a$b$", "$\\nonsense{$", "<script>\x1b"]
    figures = [
        plot.triple(tf.examine(*modulated(150), names=names, n_null=1000)),
        plot.network(result).figure,
        plot.spanning_tree([names[:2]], highlight=names[:2]).figure,
    ]
    for figure in figures:
        figure.savefig(io.BytesIO(), format="svg")
        texts = [text for text in figure.findobj(Text) if "$" in text.get_text()]
        assert texts
        assert not any(text.get_parse_math() for text in texts)
    assert "<script>\\x1b on the edge a$b$" in figures[0].get_suptitle()


def test_cjk_names_use_a_font_that_has_them(caplog):
    if not any("CJK" in font.name for font in font_manager.fontManager.ttflist):
        pytest.skip("no CJK font is installed")
    figure = Figure()
    assert _names.literal(figure.text(0, 0, "基因 한")).get_text() == "基因 한"
    figure.savefig(io.BytesIO())  # a missing glyph would warn
    assert not caplog.records


def test_without_such_a_font_they_are_spelled_out(monkeypatch, caplog):
    monkeypatch.setattr(_names, "_family_with", _names._family_with.__wrapped__)
    monkeypatch.setattr(_names, "_families", lambda: ["DejaVu Sans"])
    figure = Figure()
    assert _names.literal(figure.text(0, 0, "基因 é")).get_text() == "\\u57fa\\u56e0 é"
    figure.savefig(io.BytesIO())
    assert not caplog.records


def test_in_the_terminal_in_hits_tsv_and_after_load(run):
    code, output = run("mine", "data.tsv", "--edges", "edges.tsv", "--out", "out", "--no-report")
    assert code == 0
    assert all(name in output.split("Best hits")[1] for name in ODD)
    assert set(pd.read_csv("out/hits.tsv", sep="\t")["z"]) == {"基因", "'=1+1"}
    assert set(tf.load("out").hits[["x", "y", "z"]].to_numpy().ravel()) == {*ODD, "left", "right"}


def test_in_notebook_displays(result, modulated):
    triple = tf.examine(*modulated(150), names=ODD[:3], n_null=1000)
    for shown in (result, triple):
        assert all(name in repr(shown) for name in ODD[:3])
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script" not in shown._repr_html_()


@pytest.mark.slow
def test_in_file_names(run, tmp_path):
    code, output = run("examine", "data.tsv", "</script><img src=x>", "a$b$", "基因")
    (figure,) = tmp_path.glob("*.png")
    assert (code, figure.name) == (0, "script-img-src-x_a-b_基因.png")
    assert figure.read_bytes().startswith(b"\x89PNG")
    assert "基因 on the edge </script><img src=x> - a$b$" in output
    assert output.endswith(f"\n\nFigure: {figure.name}\n")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.PDF", b"%PDF")])
def test_examine_saves_vector_formats_and_keeps_what_exists(run, tmp_path, name, start):
    words = ("examine", "data.tsv", *ODD[:3], "--out", name)
    assert run(*words)[0] == 0
    content = (tmp_path / name).read_bytes()
    assert content.startswith(start)
    assert b"<script" not in content
    code, output = run(*words)
    assert code == 2
    assert "--overwrite" in output
