"""
Benign and malignant tumours
============================

Which measurements go together in one group of patients, and not in the other? The group is then
the regulator Z, and is given as a :doc:`condition </samples>`.

The data is real, and comes with scikit-learn: the size and shape of the cell nuclei in 569 breast
tumours, from the Wisconsin study of Wolberg, Street and Mangasarian.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_breast_cancer

import trim_fast as tf

study = load_breast_cancer(as_frame=True)
nuclei = study.data.filter(like="mean").copy()
nuclei.columns = nuclei.columns.str.removeprefix("mean ")
nuclei["diagnosis"] = study.target.map({0: "malignant", 1: "benign"})

result = tf.mine(nuclei, conditions=["diagnosis"], test="score", fdr=0.05, quiet=True)
hits = result.hits[["x", "y", "level", "change", "q"]]
print(hits.to_string(float_format="{:.2g}".format))

# %%
# Each row is a pair whose correlation differs with the diagnosis. ``change`` is the correlation in
# the malignant tumours less that in the benign ones, and ``q`` is the false discovery rate.
# Read both: the last pair is significant, but its change is too small to matter.
# Now draw the best hit.

best = result.hits.iloc[0]
# sphinx_gallery_start_ignore
assert (best.x, best.y, best.level, best.effect) == (
    "concavity",
    "smoothness",
    "malignant",
    "positive",
)
assert abs(result.hits["change"].iloc[-1]) < 0.01
# sphinx_gallery_end_ignore
triple = tf.examine(nuclei[best.x], nuclei[best.y], nuclei["diagnosis"], test="score")
tf.plot.triple(triple, figure=plt.figure(figsize=(8, 6), layout="constrained"))
plt.show()

# %%
# .. rst-class:: caption
#
# **Concavity and smoothness go together in malignant tumours, and much less in benign ones.**
# Above, each point is a tumour, and r is the correlation. Below is that correlation under each
# diagnosis, with its 95% confidence interval in grey.
