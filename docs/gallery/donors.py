"""
A change that donors share
==========================

Does a treatment couple two genes, and would it in the next donor too? With ``groups``, the
:doc:`donors are the replicates </replicates>`, however many cells each gave.

The data is simulated: 6 genes in 150 treated and 150 control cells of each donor. The treatment
couples g0 and g1 in every donor, and g2 and g3 in donor A alone. These values are normalised;
for raw counts, add ``counts=True``.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import trim_fast as tf

rng = np.random.default_rng(0)
sheet = pd.DataFrame(
    {"donor": np.repeat(list("ABCDEFGH"), 300), "arm": ["control", "treated"] * 1200},
    index=[f"cell{number}" for number in range(2400)],
)
treated = sheet["arm"] == "treated"
genes = pd.DataFrame(rng.normal(size=(2400, 6)), sheet.index).add_prefix("g")
genes["g1"] += 0.6 * genes["g0"] * treated
genes["g3"] += 3 * genes["g2"] * (treated & (sheet["donor"] == "A"))

design = {"samples": sheet, "groups": "donor", "test": "score"}
result = tf.mine(genes, conditions=["arm"], fdr=0.05, quiet=True, **design)
print(result.hits[["x", "y", "z", "change", "change_se", "q"]])

# %%
# Only the pair on which the donors agree is a hit.

# sphinx_gallery_start_ignore
assert result.hits[["x", "y"]].to_numpy().tolist() == [["g0", "g1"]]
# sphinx_gallery_end_ignore
triple = tf.examine(genes["g0"], genes["g1"], sheet["arm"], **design)
tf.plot.triple(triple, figure=plt.figure(figsize=(9.5, 9.5), layout="constrained"))
plt.show()

# %%
# .. rst-class:: caption
#
# **The treatment couples g0 and g1 in every donor.** At the top, each point is a cell. In the
# middle is the correlation in each arm. At the bottom is its change, treated less control, in each
# donor and in all of them, with 95% intervals.
