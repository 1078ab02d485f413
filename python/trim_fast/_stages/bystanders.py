"""Finds hits that are significant only because their Z follows a stronger hit's."""

import numpy as np
from numpy.typing import NDArray

from trim_fast._stages.rows import Rows, triples_of
from trim_fast._stages.scan import chosen_p, scan
from trim_fast._study import Study

LEVEL = 0.01
_DRAWS = 1000


def explainers(study: Study, hits: Rows, rank: NDArray[np.intp], threads: int) -> NDArray[np.int32]:
    """For each hit, the strongest regulator on its edge given which it fails, or -1.

    The hits of an edge are adjacent, and ``rank`` numbers them from the strongest.
    """
    found = np.full(len(hits), -1, np.int32)
    for stronger in range(int(rank.max(initial=0))):
        weaker = np.flatnonzero((rank > stronger) & (found < 0))
        given = hits["z"][weaker - rank[weaker] + stronger]
        tests = np.column_stack([triples_of(hits[weaker]), given])
        outcomes, _ = scan(study, tests, range(_DRAWS), threads)
        explained = outcomes["tested"] & (chosen_p(outcomes, study.settings) > LEVEL)
        found[weaker[explained]] = given[explained]
    return found
