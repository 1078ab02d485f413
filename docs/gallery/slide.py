"""
A slide of tissue
=================

Where in a tissue do two genes go together, and which third gene marks those places? Neighbouring
spots are alike, so the test must know their :doc:`positions </space>`.

The data is simulated: four genes with smooth patterns on 60 x 60 spots. The ligand drives the
target only where the receptor is high, and the fourth gene does nothing.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

import trim_fast as tf

rng = np.random.default_rng(0)
patterns = gaussian_filter(rng.normal(size=(4, 60, 60)), (0, 1.5, 1.5)).reshape(4, -1).T
genes = pd.DataFrame(5 * patterns + rng.normal(size=(3600, 4)) / 2)
genes.columns = ["ligand", "target", "receptor", "other"]
genes["receptor"] = 14 * gaussian_filter(rng.normal(size=(60, 60)), 4).ravel()
genes["target"] += 1.5 * genes["ligand"] * (genes["receptor"] > 0)
genes.index = [f"spot{number}" for number in range(3600)]
spots = pd.DataFrame(np.ndindex(60, 60), genes.index, ["row", "column"])

design = {"samples": spots, "coordinates": ["column", "row"], "test": "score"}
result = tf.mine(genes, regulators=["receptor", "other"], fdr=0.05, quiet=True, **design)
print(result.hits[["x", "y", "z", "change", "change_se"]].round(2))

triple = tf.examine(genes["ligand"], genes["target"], genes["receptor"], **design)
tf.plot.triple(triple, figure=plt.figure(figsize=(9.5, 10), layout="constrained"))
plt.show()

# %%
# .. rst-class:: caption
#
# **Ligand and target go together where the receptor is high.**
