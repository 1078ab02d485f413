"""Figures of one triple, of a run and of a network.

Each function draws on the axes that it is given. Without any it makes a figure of its own, which
pyplot does not know of: save it with ``ax.figure.savefig``.
"""

from trim_fast.plot._lags import lags
from trim_fast.plot._network import network, spanning_tree
from trim_fast.plot._ranking import precision_recall, roc
from trim_fast.plot._replication import replication
from trim_fast.plot._run import overview, p_values
from trim_fast.plot._tree import decision_tree
from trim_fast.plot._triple import joint, null_distribution, profile, triple

__all__ = [
    "decision_tree",
    "joint",
    "lags",
    "network",
    "null_distribution",
    "overview",
    "p_values",
    "precision_recall",
    "profile",
    "replication",
    "roc",
    "spanning_tree",
    "triple",
]
