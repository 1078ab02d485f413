"""
A regulator that acts late
==========================

Does a regulator act at once, or some time later? With ``lags``, each triple is tested at several
:doc:`delays </time-series>`.

The data comes from :doc:`the Triadic Perceptron Model </model>`: ten nodes, five of whose edges
are switched by another node. Here each switch acts 5 samples late.
"""

import matplotlib.pyplot as plt

import trim_fast as tf

planted = tf.TriadicNetwork.ten_node()
series = tf.simulate(planted, alpha=1, delay=5, t_max=4100, burn_in=100, thin=100)

lags = range(-10, 11)
result = tf.mine(series, planted.edges, lags=lags, test="score", fdr=0.05, quiet=True)
sure = result.hits.query("doubt.isna()")
print(sure[["x", "y", "z", "lag", "change"]].round(2))

# %%
# The five best hits are the five planted switches, each at a lag of 5. The weaker ones were not
# planted: in a network, a switch also changes how the nodes around it go together.

# sphinx_gallery_start_ignore
found = {(frozenset((hit.x, hit.y)), hit.z, hit.lag) for hit in sure.head(5).itertuples()}
assert found == {(frozenset((x, y)), z, 5) for x, y, z, _ in planted.regulators}
assert len(sure) > 5
# sphinx_gallery_end_ignore
triple = tf.examine(series["4"], series["9"], series["7"], lags=lags, test="score")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
tf.plot.network(sure.head(5), edges=planted.edges, ax=left)
tf.plot.lags(triple, ax=right)
plt.show()

# %%
# .. rst-class:: caption
#
# **The five best hits, and the delay of one.** On the left, grey lines are the network's edges. A
# blue arrow runs from a node to the edge that it strengthens, and an orange bar to one that it
# weakens. On the right, the evidence that node 7 regulates the edge 4-9 peaks when node 7 is taken
# five samples earlier. Negative lags are a control, as a cause cannot come after its effect.
