import io
import subprocess
import sys
from itertools import combinations

import matplotlib
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from sklearn.tree import DecisionTreeRegressor

import trim_fast as tf
from trim_fast import plot
from trim_fast._results.result import Store, store_of


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def assert_legible(figure):
    """Every text that is drawn lies inside the figure and clear of the others."""
    boxes, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes[text] = Text.get_window_extent(text, renderer).padded(-1)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", record)
        FigureCanvasAgg(figure).draw()
    assert boxes
    inside = figure.bbox.contains
    assert [t for t, box in boxes.items() if not (inside(*box.min) and inside(*box.max))] == []
    assert [(a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []


@pytest.mark.slow
def test_importing_and_plotting_leave_the_process_alone():
    code = """
import sys, numpy, trim_fast as tf
assert not {"matplotlib", "jinja2", "networkx", "sklearn"} & set(sys.modules)
triple = tf.examine(*numpy.random.default_rng(0).normal(size=(3, 150)), n_null=1000)
assert tf.plot.triple(triple)._repr_png_().startswith(b"\\x89PNG")
assert "matplotlib.pyplot" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_joint_shows_each_sample_once_in_its_interval_on_equal_scales(triple):
    panels = plot.joint(triple)
    drawn = [ax.lines[0].get_xydata() for ax in panels]
    np.testing.assert_array_equal(np.vstack(drawn), triple.samples[["x", "y"]])
    assert len(drawn[0]) == (triple.samples["z"] <= triple.z_low).sum()
    assert len(drawn[-1]) == (triple.samples["z"] > triple.z_high).sum()
    assert len({(ax.get_xlim(), ax.get_ylim()) for ax in panels}) == 1
    assert (panels[0].get_xlabel(), panels[0].get_ylabel()) == ("GATA1 (X)", "KLF1 (Y)")


def test_profile_and_null_show_the_triples_numbers_on_the_given_axes(triple):
    left, right = Figure().subplots(1, 2)
    assert plot.profile(triple, ax=left) is left
    np.testing.assert_array_equal(lines(left)["bins"].get_ydata(), triple.profile)
    assert [line.get_ydata()[0] for line in left.lines[1:]] == list(triple.intervals["level"])
    band = left.patches[0].get_data()
    inside = (band.baseline <= triple.null_profiles) & (triple.null_profiles <= band.values)
    assert 0.94 < inside.mean() < 0.98
    assert "nats" in left.get_ylabel()

    assert plot.null_distribution(triple, ax=right) is right
    assert lines(right)["observed"].get_xdata()[0] == triple.sigma
    assert [patch.get_data().values.sum() for patch in right.patches] == pytest.approx([100, 100])


@pytest.mark.parametrize("splits", [1, 2, 6])
def test_the_drawn_tree_is_the_fitted_one(modulated, splits):
    triple = tf.examine(*modulated(900), splits=splits, n_null=1000)
    bins = np.arange(len(triple.profile))[:, None]
    fitted = DecisionTreeRegressor(max_leaf_nodes=splits + 1).fit(bins, triple.profile)
    depths = fitted.decision_path(bins[triple.intervals["start_bin"]]).toarray().sum(axis=1) - 1
    leaves = [text for text in plot.decision_tree(triple).texts if "nats" in text.get_text()]
    assert [text.get_position() for text in leaves] == list(enumerate(-depths))


@pytest.mark.parametrize(
    ("n", "scale", "options"),
    [
        (151, 1, {}),
        (40_000, 1e-3, {"n_null": 20, "p_max": 0.05}),
        (600, 1e-7, {"names": ["x" * 80, "y" * 80, "ENSG" + "0" * 80], "splits": 4}),
        (600, 1e5, {"estimator": "copula", "statistic": "mindy", "null": "shift", "p_max": 0.01}),
    ],
)
@pytest.mark.slow
def test_nothing_overlaps_in_the_figure_of_a_triple(modulated, n, scale, options):
    triple = tf.examine(*(scale * v for v in modulated(n)), **{"n_null": 1000} | options)
    assert_legible(plot.triple(triple))


@pytest.mark.slow
def test_nothing_overlaps_for_values_far_from_zero(modulated):
    assert_legible(plot.triple(tf.examine(*(1e9 + v for v in modulated(150)), n_null=1000)))


@pytest.mark.slow
def test_a_flat_profile_has_one_interval():
    x, z = np.random.default_rng(0).normal(size=(2, 150))
    with pytest.warns(tf.InputWarning, match="copies"):
        triple = tf.examine(x, x, z, estimator="copula", null="permutation", n_null=1000)
    assert triple.effect == "flat"
    figure = plot.triple(triple, figure=Figure((11, 7), layout="constrained"))
    assert len(figure.axes) == 4
    assert_legible(figure)


@pytest.mark.parametrize("data", ["aml", "light_tunnel"])
@pytest.mark.slow
def test_nothing_overlaps_on_real_data(real_data, data):
    file, names = {
        "aml": ("expression.tsv", ["GATA1", "KLF1", "ETV1"]),
        "light_tunnel": ("measurements.tsv", ["pol_2", "ir_3", "pol_1"]),
    }[data]
    table = pd.read_csv(real_data / data / file, sep="\t", index_col=0)
    assert_legible(plot.triple(tf.examine(*(table.loc[name] for name in names), n_null=1000)))


def test_overview_marks_each_kind_of_triple(result, planted):
    ax = plot.overview(result, planted=[(y, x, z) for x, y, z, _ in planted.regulators])
    assert legend(ax) == ["not significant (8)", "hits (2)", "planted (2)"]
    hits = sorted(result.hits[["cmi", "theta_sigma"]].to_numpy().tolist())
    assert sorted(ax.collections[0].get_offsets().tolist()) == hits
    assert sorted(lines(ax)["planted (2)"].get_xydata().tolist()) == hits
    assert sorted(ax.collections[0].get_array()) == sorted(result.hits["s"])
    assert_legible(ax.figure)


def test_overview_crosses_out_what_the_gaussian_null_removed(result):
    rows = result.triples.assign(hit=False, p_gaussian=0.5)
    record = store_of(result).record | {"counts": result.counts | {"hits": 0}}
    ax = plot.overview(tf.Result(Store(record, pa.Table.from_pandas(rows))))
    assert lines(ax)["removed by Gaussian null (2)"].get_marker() == "x"


def test_overview_thins_a_large_run_but_keeps_its_extremes(inflated):
    large = inflated(100_000, 50_000)
    drawn = plot.overview(large).collections[0].get_offsets()
    assert len(drawn) < 25_000
    assert drawn[:, 1].max() == large.hits["theta_sigma"].max()


def test_a_few_hits_stay_large_among_many_other_triples(inflated):
    few, many = (plot.overview(inflated(20_000, hits)).collections[0] for hits in (20, 20_000))
    assert few.get_sizes()[0] > 4 * many.get_sizes()[0]


def test_the_panels_of_a_genotype_are_named_by_its_values(modulated):
    x, y, z = modulated(300)
    triple = tf.examine(x, y, "z", regulator_data=pd.DataFrame({"z": 1 + (z > 0)}), test="score")
    assert [ax.get_title().splitlines()[0] for ax in plot.joint(triple)] == ["z (Z): 1", "z (Z): 2"]


def test_p_values_are_ranked_among_all_tested_even_if_few_are_stored(result, mine_odd):
    every = lines(plot.p_values(result))["tested triples"].get_xydata()
    few = lines(plot.p_values(mine_odd(keep="significant")))["significant triples"].get_xydata()
    np.testing.assert_allclose(few, [[-np.log10(2 / 10), 3]], atol=1e-3)
    np.testing.assert_array_equal(every[-1:], few)


def test_curves_can_be_compared_on_one_axes(result, planted):
    good, poor = tf.score(result, planted), tf.score(result, planted, by="n_null")
    ax = plot.roc(poor, label="_a$b$", ax=plot.roc(good))
    assert legend(ax) == ["AUROC 1.000", f"AUROC {poor.auroc:.3f}: _a$b$"]
    first, second = (lines(ax)[label] for label in legend(ax))
    np.testing.assert_array_equal(first.get_data(), [good.fpr, good.tpr])
    assert first.get_color() != second.get_color()
    curve = plot.precision_recall(poor).lines[0]
    np.testing.assert_array_equal(curve.get_data(), [poor.recall, poor.precision])


@pytest.mark.parametrize("net", [tf.TriadicNetwork.ten_node(), tf.TriadicNetwork.random()])
@pytest.mark.slow
def test_network_draws_an_arrow_from_each_regulator_to_its_edge(net):
    ax = plot.network(net)
    at = {text.get_text(): np.array(text.get_position()) for text in ax.texts}
    assert set(at) == set(net.nodes)
    assert len(ax.collections[0].get_segments()) == len(net.edges)
    colours = {}
    for arrow, (x, y, z, sign) in zip(ax.patches, net.regulators, strict=True):
        np.testing.assert_allclose(arrow._posA_posB, [at[z], (at[x] + at[y]) / 2])
        assert colours.setdefault(sign, arrow.get_edgecolor()) == arrow.get_edgecolor()
    assert colours[1] != colours[-1]
    assert_legible(ax.figure)


@pytest.mark.slow
def test_network_of_hits(result, inflated):
    assert len(plot.network(result, most=1).patches) == 1
    assert "extra" in [t.get_text() for t in plot.network(result, edges=[("left", "extra")]).texts]
    assert [text.get_text() for text in plot.network(result.hits[:0]).texts] == ["No hits."]
    assert_legible(plot.network(inflated(100, 100, "ENSG0000000")).figure)
    assert_legible(plot.network(result, edges=nx.path_graph(200)).figure)


@pytest.mark.slow
def test_spanning_tree_names_the_highlighted_nodes():
    graph = nx.barabasi_albert_graph(300, 2, seed=0)
    wanted = [str(number) for number in range(100, 140)]
    with pytest.warns(tf.InputWarning, match="'absent'"):
        ax = plot.spanning_tree(graph, highlight=[*wanted, "absent"])
    assert len(ax.collections[0].get_segments()) == 299
    assert sorted(text.get_text() for text in ax.texts) == wanted
    assert_legible(ax.figure)
    assert not plot.spanning_tree([("a", "b")], highlight=[]).texts


@pytest.mark.slow
def test_the_style_is_left_as_it_was(triple, result):
    with matplotlib.rc_context({"font.size": 7, "axes.facecolor": "black"}):
        before = matplotlib.rcParams.copy()
        plot.triple(triple).savefig(io.BytesIO())
        plot.overview(result)
        assert dict.__eq__(matplotlib.rcParams, before)


def test_mistakes_name_their_remedy(triple, result):
    for draw, remedy in [
        (lambda: plot.triple(result), "what examine returns"),
        (lambda: plot.overview(result.hits), "what mine or load returns"),
        (lambda: plot.roc(result), "what score returns"),
        (lambda: plot.profile(triple, ax=Figure()), "one matplotlib Axes"),
        (lambda: plot.triple(triple, figure=Figure().subplots()), "matplotlib Figure"),
        (lambda: plot.joint(triple, axes=Figure().subplots()), "hold 3"),
        (lambda: plot.network(nx.path_graph(3)), "columns x, y, z"),
        (lambda: plot.network(result.triples), "such as the hits"),
        (lambda: plot.network(result, most=0), "at least 1"),
    ]:
        with pytest.raises(tf.InputError, match=remedy):
            draw()


@pytest.mark.parametrize(
    ("scores", "limits"),
    [((0.75, 0.75), (0.65, 0.85)), ((0.98, 0.99), (0.8, 1)), ((0.55, 0.95), (0.55, 0.95))],
)
def test_overview_does_not_stretch_its_colours_over_a_trifle(result, scores, limits):
    rows = result.triples.copy()
    rows.loc[rows["hit"], "s"] = scores
    ax = plot.overview(tf.Result(Store(store_of(result).record, pa.Table.from_pandas(rows))))
    assert ax.collections[0].get_clim() == pytest.approx(limits)


def test_groups_keep_the_layout_of_a_small_figure(modulated):
    x, y, z = modulated(800)
    sheet = pd.DataFrame({"donor": list("ABCDEFGH") * 100})
    arm = np.where(z > 0, "treated", "control")
    triple = tf.examine(x, y, arm, samples=sheet, groups="donor", test="score")
    assert_legible(plot.triple(triple, figure=Figure(figsize=(8, 8.5), layout="constrained")))
