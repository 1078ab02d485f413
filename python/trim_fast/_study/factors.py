"""Hidden factors: the leading principal components of the whole table."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trim_fast._base.errors import TooLittle, option
from trim_fast._readers import Table
from trim_fast._study.arrays import Floats
from trim_fast._study.covariates import splines
from trim_fast._study.design import Design
from trim_fast._study.variables import Variables

_MOST_CELLS = 50_000_000
_SAMPLES_A_CURVE = 40  # with fewer for each factor, a straight line must do


class Factors(NamedTuple):
    values: Floats  # factors x samples
    shares: Floats  # of the variance, for each
    names: list[str]  # of the variables in which they were sought
    loadings: Floats  # factors x those variables: their products

    def first(self, count: int) -> "Factors":
        return Factors(self.values[:count], self.shares[:count], self.names, self.loadings[:count])

    def regressors(self, start: int = 0) -> Floats:
        """Of the factors from that one on."""
        count, n = self.values.shape
        curved = n >= _SAMPLES_A_CURVE * count
        parts = [splines(factor) if curved else factor[None] for factor in self.values[start:]]
        return np.concatenate([np.empty((0, n)), *parts])


@dataclass(frozen=True)
class Components:
    """Finds those of a table."""

    table: Table
    kind: type[Variables]
    depths: Floats
    seed: int
    threads: int
    most_variables: int = 2000

    def variables_for(self, count: int) -> int:
        """In how many variables that many are sought."""
        affordable = max(20 * count, _MOST_CELLS // self.table.n_samples)
        return min(len(self.table.variables), self.most_variables, affordable)

    def leading(self, design: Design, count: int) -> Factors:
        """Of what the design leaves of the table."""
        from threadpoolctl import threadpool_limits

        chosen, values = self.kind.for_factors(self.table, self.depths, self.variables_for(count))
        names = [self.table.variables[number] for number in chosen]
        scores = design.adjusted(values, names, self.seed, self.threads)
        del values
        np.nan_to_num(scores, copy=False)
        wide = scores.shape[1] > len(scores)
        with threadpool_limits(1, "blas"):  # the last bits would depend on the threads
            sizes, vectors = np.linalg.eigh(scores @ scores.T if wide else scores.T @ scores)
            leading = vectors.T[::-1][:count]
            found = leading @ scores if wide else leading
            return Factors(found, sizes[::-1][:count] / (sizes.sum() or 1), names, found @ scores.T)


def hidden_factors(
    components: Components, design: Design, count: int, notes: list[str], warnings: list[str]
) -> Factors:
    """To adjust for."""
    if 2 * count > (variables := components.variables_for(count)):
        raise TooLittle(
            f"{option('hidden_factors')} is {count:,}, which {variables:,} variables cannot "
            "bear: the factors would be the variables themselves. Ask for far fewer."
        )
    if 10 * count > variables:
        warnings.append(
            f"With only {variables:,} variables, {count:,} hidden factors hold much of X, Y and "
            "Z themselves, which can hide true triples and make false ones."
        )
    factors = components.leading(design, count)
    notes.append(
        f"Adjusted for {count:,} hidden factors, which hold {factors.shares.sum():.0%} of the "
        f"variance of {variables:,} variables."
    )
    return factors
