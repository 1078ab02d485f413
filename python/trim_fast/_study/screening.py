"""Looks at the variables one by one: which cannot be used, and which need a warning."""

import hashlib
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from trim_fast._base.errors import listing
from trim_fast._readers import Table
from trim_fast._study.arrays import Floats

HEAVY_TIES = 0.05  # the chance that two samples of a variable are equal
_BLOCK_CELLS = 4_000_000


def blocks(table: Table, indices: Sequence[int]) -> Iterator[Floats]:
    """The variables a few at a time, so that a sparse table is never dense as a whole."""
    step = max(1, _BLOCK_CELLS // max(1, table.n_samples))
    for at in range(0, len(indices), step):
        yield table.dense(indices[at : at + step])


def picked_by_name(table: Table, most: int, among: Collection[str] | None = None) -> list[int]:
    """A sample of the variables that does not depend on their order."""
    keys = [
        (zlib.crc32(name.encode(errors="replace")), name, number)
        for number, name in enumerate(table.variables)
        if among is None or name in among
    ]
    return [number for *_, number in sorted(keys)[:most]]


def numbers_of(table: Table, names: Sequence[str]) -> list[int]:
    position = {name: number for number, name in enumerate(table.variables)}
    return [position[name] for name in names]


def outliers(table: Table, count: int) -> list[str]:
    """The variables with the largest max |value - mean| / sd."""
    scores = []
    for block in blocks(table, range(len(table.variables))):
        for row in block:
            present = row[~np.isnan(row)]
            if present.size == 0 or present.min() == present.max():
                scores.append(0.0)
                continue
            present = present / np.abs(present).max()
            scores.append(float(np.abs(present - present.mean()).max() / present.std()))
    ranked = sorted(zip(scores, table.variables, strict=True), key=lambda s: (-s[0], s[1]))
    return [name for _, name in ranked[:count]]


@dataclass
class Screen:
    constant: list[str] = field(default_factory=list)
    scarce: list[str] = field(default_factory=list)
    tied: list[str] = field(default_factory=list)
    copies: list[list[str]] = field(default_factory=list)  # groups with equal or mirrored ranks

    @property
    def unusable(self) -> set[str]:
        return {*self.constant, *self.scarce}

    def warnings(self) -> list[str]:
        texts = [
            ("Skipped as constant", self.constant, ""),
            ("Skipped for too few samples", self.scarce, ""),
            (
                "Heavily tied",
                self.tied,
                " Ties are broken at random: the p-values hold, but power is lower and the "
                "estimates are noisy.",
            ),
        ]
        return [
            f"{what} ({len(names):,} variable{'s' * (len(names) > 1)}): {listing(names)}.{more}"
            for what, names, more in texts
            if names
        ]


def screen(names: Sequence[str], values: Iterable[Floats], enough: Callable[[int], bool]) -> Screen:
    found = Screen()
    by_ranks = defaultdict(list)
    for name, row in zip(names, values, strict=True):
        present = ~np.isnan(row)
        n = int(present.sum())
        if not enough(n):
            found.scarce.append(name)
            continue
        _, ranks, counts = np.unique(row[present], return_inverse=True, return_counts=True)
        if len(counts) == 1:
            found.constant.append(name)
            continue
        if (counts * (counts - 1.0)).sum() > HEAVY_TIES * n * (n - 1):
            found.tied.append(name)
        pattern = min(ranks.tobytes(), (len(counts) - 1 - ranks).tobytes())
        by_ranks[hashlib.sha256(pattern + present.tobytes()).digest()].append(name)
    found.copies = [group for group in by_ranks.values() if len(group) > 1]
    return found
