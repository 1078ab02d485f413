"""
Every triple of a table, and a doubt
====================================

With no network and no candidate in mind, try each variable as the regulator of each pair. Some
hits will have a dull explanation, and the column ``doubt`` says which.

The data is real, and comes with scikit-learn: 442 patients with diabetes, from Efron, Hastie,
Johnstone and Tibshirani (2004). We leave out sex and the ratio of cholesterol to HDL, which have
many equal values.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_diabetes

import trim_fast as tf

names = {"bmi": "BMI", "bp": "pressure", "s1": "cholesterol", "s2": "LDL", "s3": "HDL"}
names |= {"s5": "triglycerides", "s6": "glucose", "target": "progression"}
patients = load_diabetes(as_frame=True, scaled=False).frame
patients = patients.drop(columns=["sex", "s4"]).rename(columns=names)

result = tf.mine(patients, test="score", fdr=0.05, quiet=True)
print(result.hits[["x", "y", "z", "change", "q", "doubt", "explained_by"]].round(3))

tf.plot.overview(result, ax=plt.figure(figsize=(8, 4), layout="constrained").gca())
plt.show()

# %%
# .. rst-class:: caption
#
# **The whole search.** Each point is a triple: the higher it lies, the stronger the evidence that
# Z changes the correlation of X and Y. From left to right, that correlation itself rises. Coloured
# points are hits, and crosses are hits with a :doc:`doubt </doubts>`. The colour is S, which is low
# if the patients crowd into a small part of the plot of X and Y.
#
# Blood pressure seems to change how BMI and LDL go together, but it is a ``bystander``: age is the
# stronger regulator of that pair, and explains it. A ``curve`` may be no more than a relation of X
# and Y that is not straight. Hits without a doubt come first, so draw the first.

best = result.hits.iloc[0]
# sphinx_gallery_start_ignore
assert (best.x, best.y, best.z, best.effect) == ("BMI", "LDL", "age", "negative")
assert list(result.hits.query("z == 'pressure'")["explained_by"]) == ["age"]
# sphinx_gallery_end_ignore
triple = tf.examine(patients[best.x], patients[best.y], patients[best.z], test="score")
tf.plot.triple(triple, figure=plt.figure(figsize=(9.5, 6), layout="constrained"))
plt.show()

# %%
# .. rst-class:: caption
#
# **Body mass (BMI) and LDL cholesterol go together in the young, and not in the old.** Above, each
# point is a patient, in one of three ranges of age, and r is the correlation. Below, the points are
# the correlation in twelve bins of age, with 95% confidence intervals in grey. The coloured steps
# are the three ranges, which the tree on the right chose.
