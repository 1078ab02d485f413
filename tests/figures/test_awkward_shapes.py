import numpy as np
import pytest

import trim_fast as tf


@pytest.mark.filterwarnings("ignore:Heavily tied")
@pytest.mark.parametrize("discrete", [True, False])
def test_the_tree_says_where_it_cuts_through_equal_values(discrete):
    x, z, noise = np.random.default_rng(0).normal(size=(3, 300))
    y = np.where(z > 0.3, x + 0.2 * noise, noise)
    triple = tf.examine(x, y, z > 0.3 if discrete else z, n_null=2, p_max=1)
    texts = [text.get_text() for text in tf.plot.decision_tree(triple).texts]
    assert any("ties at random" in text for text in texts) == discrete


@pytest.mark.parametrize("length", [3, 6, 10])
def test_arrows_stay_in_the_figure(length):
    path = [(node, node + 1) for node in range(length)]
    ax = tf.plot.network(tf.TriadicNetwork(path, [(0, 1, length, 1), (length - 1, length, 0, -1)]))
    ax.figure.draw_without_rendering()
    assert len(ax.patches) == 2
    for arrow in ax.patches:
        corners = arrow.get_window_extent().get_points()
        assert all(ax.figure.bbox.contains(*corner) for corner in corners)
