"""
A map of a correlation
======================

Where in a tissue do two genes go together, and which third gene marks those places? Neighbouring
spots are alike, so the test must know their :doc:`positions </space>`.

The data is simulated: four genes with smooth patterns on 60 x 60 spots. The ligand drives the
target only where the receptor is high, and the fourth gene does nothing. These values are
normalised; for raw counts, add ``counts=True``.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

import trim_fast as tf

rng = np.random.default_rng(0)
labels = [f"spot{number}" for number in range(3600)]
spots = pd.DataFrame(np.ndindex(60, 60), labels, ["row", "column"])
genes = pd.DataFrame(index=labels)
for name, width in {"ligand": 1, "target": 1, "receptor": 4, "other": 4}.items():
    pattern = gaussian_filter(rng.normal(size=(60, 60)), width).ravel()
    genes[name] = pattern / pattern.std()
genes["target"] += 1.5 * genes["ligand"] * (genes["receptor"] > 0)

design = {"samples": spots, "coordinates": ["column", "row"], "test": "score"}
result = tf.mine(genes, regulators=["receptor", "other"], fdr=0.05, quiet=True, **design)
print(result.hits[["x", "y", "z", "change", "change_se"]].round(2))

# %%
# Of the two genes that were tried as the regulator, only the receptor is a hit.

# sphinx_gallery_start_ignore
assert list(result.hits["z"]) == ["receptor"]
# sphinx_gallery_end_ignore
triple = tf.examine(genes["ligand"], genes["target"], genes["receptor"], **design)
tf.plot.triple(triple, figure=plt.figure(figsize=(9.5, 10), layout="constrained"))
plt.show()

# %%
# .. rst-class:: caption
#
# **Ligand and target go together where the receptor is high.** At the top, each point is a spot, in
# one of three ranges of the receptor. In the middle, the correlation jumps as the receptor rises
# through its percentiles; the tree on the right chose the ranges. At the bottom are maps of the
# receptor, and of the correlation among each spot's nearest neighbours: it is red, or positive,
# where the receptor is high. Elsewhere chance makes paler patches of either colour.
