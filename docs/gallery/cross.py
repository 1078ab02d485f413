"""
The locus that couples two genes
================================

Which locus changes how two genes go together? The regulators come from a second table, of
:doc:`genotypes </genotypes>`.

The data is simulated: 300 lines, 8 genes, and 30 linked markers on each of three chromosomes. The
genes g0 and g1 are coupled only in the lines that have allele 1 at 12 Mb of chromosome 2.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import trim_fast as tf

rng = np.random.default_rng(0)
lines = [f"line{number}" for number in range(300)]
names = [f"chr{chromosome}_{mb}000000" for chromosome in (1, 2, 3) for mb in range(1, 31)]
crossovers = rng.random((300, 90)) < np.tile([0.5, *[0.04] * 29], 3)
markers = pd.DataFrame(crossovers.cumsum(axis=1) % 2, lines, names)
genes = pd.DataFrame(rng.normal(size=(300, 8)), lines).add_prefix("g")
genes["g1"] += genes["g0"] * markers["chr2_12000000"]

result = tf.mine(genes, regulator_data=markers, test="score", fdr=0.05, quiet=True)
print(result.hits[["x", "y", "z", "change", "doubt", "explained_by"]].round(2))

# %%
# Neighbouring markers are inherited together, so a hit names a region and not a gene. Here the
# marker next to the planted one leads, and explains its neighbours, which get the doubt
# ``bystander``. The weaker hit at 1 Mb is the same locus seen from afar: the doubts can miss one.
#
# A search this small keeps every triple, so we can draw the whole genome.

# sphinx_gallery_start_ignore
assert list(result.hits.query("doubt.isna()")["z"]) == ["chr2_11000000", "chr2_1000000"]
# sphinx_gallery_end_ignore
edge = result.triples.query("x == 'g0' and y == 'g1'").set_index("z").loc[names]
evidence = -np.log10(edge["p_score"].to_numpy(float)).reshape(3, 30)

figure, axes = plt.subplots(1, 3, figsize=(8, 3.5), sharey=True, layout="constrained")
for number, ax in enumerate(axes):
    ax.plot(range(1, 31), evidence[number], ".-")
    ax.axhline(3, color="grey", linestyle="--")
    ax.set(title=f"Chromosome {number + 1}", xlabel="position (Mb)")
axes[0].set_ylabel("evidence, -log10 p")
axes[1].axvline(12, color="tab:orange", zorder=0)
plt.show()

# %%
# .. rst-class:: caption
#
# **The evidence peaks at the planted locus, the orange line.** Each point is a marker, tested as
# the regulator of g0 and g1. Those above the dashed line have p below 0.001.
