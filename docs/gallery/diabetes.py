"""
Every triple of a table
=======================

With no network and no candidate in mind, try each variable as the regulator of each pair. Does the
search find more than chance would?

The data is real, and comes with scikit-learn: 442 patients with diabetes, from Efron, Hastie,
Johnstone and Tibshirani (2004). It is the table of :doc:`the first example </tutorial>`, without
the patients' sex.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_diabetes

import trim_fast as tf

patients = load_diabetes(as_frame=True, scaled=False).data.drop(columns=["sex", "s1", "s4"])
patients.columns = ["age", "bmi", "pressure", "ldl", "hdl", "triglycerides", "glucose"]

result = tf.mine(patients, test="score", fdr=0.05, quiet=True)
print(result.hits[["x", "y", "z", "change", "q", "doubt", "explained_by"]].round(3))

# %%
# The correlation of body mass index and LDL cholesterol falls with age. It seems to fall with blood
# pressure too, but that hit has the :doc:`doubt </doubts>` ``bystander``: age explains it. A
# ``curve`` may be no more than a relation of X and Y that is not straight.

# sphinx_gallery_start_ignore
best = result.hits.iloc[0]
assert (best.x, best.y, best.z, best.effect) == ("bmi", "ldl", "age", "negative")
assert list(result.hits.query("z == 'pressure'")["explained_by"]) == ["age"]
assert "curve" in set(result.hits["doubt"])
# sphinx_gallery_end_ignore
figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 4.5), layout="constrained")
figure.get_layout_engine().set(wspace=0.1)
tf.plot.overview(result, ax=left)
tf.plot.p_values(result, ax=right)
plt.show()

# %%
# .. rst-class:: caption
#
# **The search finds more than chance would.** Each point is a triple, and the higher it lies, the
# smaller its p-value. On the left, it is placed by the correlation of X and Y. Crosses are hits
# with a doubt. The other hits are coloured by S, which is low if the patients crowd into a small
# part of the plot of X and Y. On the right, chance alone would put the points on the diagonal.
