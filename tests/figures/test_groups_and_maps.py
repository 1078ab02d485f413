"""The panels that groups and coordinates add to the figure of a triple."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import trim_fast as tf
from trim_fast import plot
from trim_fast._report.figures import Gallery
from trim_fast.plot._views import views_of

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


def examined(r, z, sheet, **options):
    x, noise = np.random.default_rng(0).normal(size=(2, len(z)))
    y = r * x + np.sqrt(1 - r**2) * noise
    return tf.examine(x, y, z, samples=pd.DataFrame(sheet), test="score", **options)


def panels(figure, title):
    return [ax for ax in figure.axes if title in ax.get_title() + ax.get_title("left")]


def texts(artists):
    return [artist.get_text() for artist in artists]


def stripes(u):
    return np.sin(6 * np.pi * u)


@pytest.fixture(scope="module")
def tissue():
    u, v = np.random.default_rng(1).random((2, 1200))
    return examined(0.8 * np.sign(stripes(u)), stripes(u), {"u": u, "v": v}, coordinates=["u", "v"])


def test_each_group_has_its_own_change_under_its_name():
    donor, arm = np.divmod(np.random.default_rng(1).permutation(1600) // 200, 2)
    arm[donor == 3] = 0
    names = np.array(["d10", "d2", "a$b$" + "long " * 20 + "end", "untreated"])[donor]
    r = arm * np.array([0.8, -0.8, 0, 0])[donor]
    triple = examined(r, np.array(["ctrl", "drug"])[arm], {"donor": names}, groups="donor")
    figure = plot.triple(triple)
    (ax,) = panels(figure, "4 groups")
    labels = ax.get_yticklabels()
    assert texts(labels)[1:] == ["d2", "d10", "untreated", "all groups"]
    assert labels[0].get_window_extent().x0 > 0
    assert ax.get_xlabel() == "change in correlation from ctrl to drug"
    bars, points = ax.collections
    values = points.get_offsets()[:3, 0]
    np.testing.assert_allclose(values, [0, -0.8, 0.8], atol=0.25)
    (low, _), (high, _) = bars.get_segments()[0]
    assert (low + high) / 2 == pytest.approx(values[0])
    assert (high - low) / 2 == pytest.approx(1.96 * (2 / 200) ** 0.5, rel=0.25)
    assert texts(ax.texts)[3] == "cannot tell"
    assert [line.get_xdata()[0] for line in ax.lines if line.get_marker() == "D"] == [triple.change]


def test_whole_groups_show_their_correlations_in_the_order_of_z():
    donor = np.repeat(np.arange(12), 60)
    triple = examined(0.9 - 0.16 * donor, 50.5 - donor, {"donor": donor}, groups="donor")
    (ax,) = panels(plot.triple(triple), "12 groups")
    assert texts(ax.get_yticklabels()) == [str(number) for number in range(11, -1, -1)]
    assert ax.texts[0].get_text().endswith("Z: 39.5")
    values = ax.collections[1].get_offsets()[:, 0]
    np.testing.assert_allclose(values, 0.9 - 0.16 * np.arange(12)[::-1], atol=0.35)


def test_many_groups_are_sorted_and_unnamed():
    z = np.random.default_rng(1).normal(size=1800)
    triple = examined(0.6 * (z > 0), z, {"donor": np.arange(1800) // 30}, groups="donor")
    (ax,) = panels(plot.triple(triple), "60 groups")
    values = ax.collections[1].get_offsets()[:, 1]
    assert len(values) == 60
    assert (np.diff(values) >= 0).all()
    assert f"rises in {(values > 0).sum()}," in ax.get_title("left")


def test_maps_put_z_and_the_correlation_where_they_are(tissue):
    figure = plot.triple(tissue, figure=Figure(figsize=(11, 10), layout="constrained"))
    figure.draw_without_rendering()  # warns if the layout collapses
    z, r = (ax.collections[0] for ax in figure.axes[-2:])
    np.testing.assert_allclose(z.get_array(), stripes(z.get_offsets()[:, 0]))
    assert np.corrcoef(r.get_array(), stripes(r.get_offsets()[:, 0]))[0, 1] > 0.8
    assert r.norm(0) == 0.5


def test_slides_do_not_share_neighbours_and_only_some_are_shown():
    slide = np.repeat(np.arange(4), [100, 200, 200, 200])
    u, v = np.random.default_rng(1).random((2, 700))
    z, sheet = np.where(stripes(u) > 0, "in", "out"), {"u": u, "v": v, "slide": slide}
    triple = examined(0.9 * (-1) ** slide, z, sheet, coordinates=["u", "v"], groups="slide")
    figure = plot.triple(triple)
    of_z, of_r = figure.axes[-6:-3], panels(figure, "local correlation")
    assert [ax.get_title().splitlines()[1] for ax in of_r] == [f"slide {n}" for n in "123"]
    means = [ax.collections[0].get_array().mean() for ax in of_r]
    np.testing.assert_allclose(means, [-0.9, 0.9, -0.9], atol=0.1)
    assert texts(of_z[0].texts) == ["3 of 4 slides are shown"]
    legend, discs = of_z[-1].get_legend(), of_z[-1].collections[0]
    assert texts(legend.get_texts()) == ["in", "out"]
    keys = np.array([patch.get_facecolor() for patch in legend.get_patches()])
    outside = (stripes(discs.get_offsets()[:, 0]) <= 0).astype(int)
    np.testing.assert_allclose(discs.to_rgba(discs.get_array()), keys[outside])


def test_a_closed_shell_is_seen_from_both_sides(tissue):
    points = np.random.default_rng(2).normal(size=(1200, 3))
    points *= [3, 1, 1.5] / np.linalg.norm(points, axis=1, keepdims=True)
    shell = replace(tissue, samples=tissue.samples.assign(z=points[:, 1]))
    high, low = views_of(shell, pd.DataFrame(points, columns=["ap", "lateral", "dv"]))
    assert high.axes == low.axes == ["ap", "dv"]
    assert high.title.startswith("seen from high lateral")
    assert high.z[-1] == points[:, 1].max()
    assert (high.z > 0).mean() > 0.7 > 0.3 > (low.z > 0).mean()


def test_many_positions_are_pooled_in_squares(tissue):
    positions = pd.concat([tissue._positions] * 5)
    positions += np.random.default_rng(2).normal(0, 0.005, positions.shape)
    many = replace(tissue, samples=pd.concat([tissue.samples] * 5), _positions=positions)
    (ax,) = panels(plot.triple(many), "mean in each square")
    image, (left, right, *_) = ax.images[0].get_array(), ax.images[0].get_extent()
    up, across = np.nonzero(image[..., 3])
    u = left + (across + 0.5) / image.shape[1] * (right - left)
    assert not ax.collections
    assert np.corrcoef(image[up, across, 1], stripes(u))[0, 1] > 0.9  # green rises with Z


@pytest.mark.slow
def test_the_report_names_the_panels():
    u, v, x, y = np.random.default_rng(1).random((4, 400))
    result = tf.mine(
        pd.DataFrame({"a": x, "b": y, "c": stripes(u)}),
        triples=[("a", "b", "c")],
        samples=pd.DataFrame({"u": u, "v": v, "slide": np.arange(400) % 2}),
        groups="slide",
        coordinates=["u", "v"],
        test="score",
        quiet=True,
    )
    (picture,) = Gallery([], result).of_triples(result.triples).values()
    assert picture.title.endswith(
        "change in each group, and maps of Z and of the local correlation"
    )
    assert "change in each group by itself" in picture.caption
    assert "The maps show Z" in picture.caption
