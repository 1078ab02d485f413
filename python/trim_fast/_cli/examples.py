"""The example commands of each --help, as they are shown. The tests run them, in this order."""

FIRST_STEPS = """
# See it work on a simulated network; this needs no files
trim-fast demo

# Then see how to search your own table
trim-fast mine --help
"""

EXAMPLES = {
    "demo": """
# Try it, and then open trim-fast-demo/report.html
trim-fast demo

# The same with the score test
trim-fast demo --test score --out score-demo
""",
    "mine": r"""
# Which variables change the edges of a network? See results/report.html
trim-fast mine data.tsv --edges network.tsv \
    --test score --fdr 0.05 --out results

# No network: all triples, adjusted for the column batch of a sample sheet
trim-fast mine data.tsv --samples sheet.tsv --adjust batch \
    --test score --fdr 0.05 --out adjusted

# Which correlations does a treatment change, within patients or donors?
trim-fast mine data.tsv --samples sheet.tsv --conditions treatment \
    --groups patient --test score --fdr 0.05 --out treated
""",
    "examine": r"""
# Does MDM2 change the correlation of TP53 and BAX?
trim-fast examine data.tsv TP53 BAX MDM2 --test score --out triple.png

# Does a treatment, which is a column of a sample sheet?
trim-fast examine data.tsv TP53 BAX treatment \
    --samples sheet.tsv --conditions treatment
""",
    "replicate": r"""
# Do the hits in the folder results hold in other samples?
trim-fast replicate results other.tsv --out confirmed

# If the run had a sample sheet, give one for the new samples
trim-fast replicate adjusted other.tsv \
    --samples other-sheet.tsv --out confirmed-adjusted
""",
    "simulate": """
# The paper's network of ten nodes
trim-fast simulate --out ten

# A random network of 30 nodes, with 5 regulated edges
trim-fast simulate --network random --n-nodes 30 --n-regulators 5 --out net
""",
    "merge": """
# Compute a run in two parts, as the jobs of a cluster would, and join them
trim-fast mine data.tsv --edges network.tsv --shard 1/2 --out parts
trim-fast mine data.tsv --edges network.tsv --shard 2/2 --out parts
trim-fast merge parts
""",
}
