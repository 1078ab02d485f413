"""
Time series with a delay
========================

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
print(result.hits[["x", "y", "z", "lag", "effect", "doubt"]])

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
tf.plot.network(planted, ax=left).set_title("Planted")
tf.plot.network(result, edges=planted.edges, ax=right).set_title("Found")
plt.show()

# %%
# .. rst-class:: caption
#
# **The planted regulators, and those that were found.**

triple = tf.examine(series["4"], series["9"], series["7"], lags=lags, test="score")
tf.plot.lags(triple, ax=plt.figure(figsize=(8, 3.5), layout="constrained").gca())
plt.show()

# %%
# .. rst-class:: caption
#
# **Node 7 acts on the edge 4-9 five samples later.**
