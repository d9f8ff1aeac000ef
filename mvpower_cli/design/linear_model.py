"""The general linear hypothesis, and the eigenvalues of Ω that a table of means gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, cast

import numpy as np

from ..core.arrays import Array
from ..statistics.base import Statistic
from ..statistics.linear import RootStatistic
from ..statistics.wilks import Wilks
from .base import Model
from .covariance_matrix import Covariance, gram_root
from .hypotheses import Hypothesis

Eigenvalues = Callable[[Array], Array]
"""Those of Ω, with a column for each column of sizes."""


@dataclass(kw_only=True)
class LinearModel(Model):
    groups: int
    outcomes: int
    hypothesis_df: int
    eigenvalues: Eigenvalues
    covariates: int = 0
    counts_people: bool = True
    has_distance: bool = False
    """The hypothesis compares two groups, or one with 0."""
    kind: type[RootStatistic] = Wilks

    scaled = "mean differences"

    @property
    def directions(self) -> int:
        return min(self.outcomes, self.hypothesis_df)

    def error_df(self, sizes: Array) -> Array:
        return sizes.sum(axis=0) - (self.groups + self.covariates) * self.counts_people

    @property
    def requirement(self) -> str:
        rule = f"the error df must be at least the number of outcomes, {self.outcomes:,}"
        least = self.outcomes + self.groups + self.covariates
        return rule + f", which takes {least:,} people and no empty group" * self.counts_people

    def tested_by(self, kind: type[Statistic]) -> Model:
        return replace(self, kind=cast(type[RootStatistic], kind))

    def statistic(self, sizes: Array, amplitude: Array) -> RootStatistic:
        df, m = self.error_df(sizes), self.hypothesis_df
        people = sizes.sum(axis=0) if self.counts_people else df + m + 1
        return self.kind.of(self.outcomes, m, df, self.eigenvalues(sizes) * amplitude**2, people)

    def facts(self, statistic: Statistic, sizes: Array) -> dict[str, list[Any]]:
        assert isinstance(statistic, RootStatistic)
        phi = statistic.effect / statistic.people
        unexplained = 1 / (1 + phi)
        v = (phi * unexplained).sum(axis=0)
        columns = {
            "f2": v / (unexplained.sum(axis=0) + (self.directions - len(phi))),
            "eta2": v / self.directions,
            "pillai_v": v,
            "wilks_lambda": unexplained.prod(axis=0),
            "omega": statistic.effect.T,
        }
        if self.has_distance:
            columns["mahalanobis"] = np.sqrt(statistic.effect[0] * (1 / sizes).sum(axis=0))
        return {key: column.tolist() for key, column in columns.items()}

    def as_observed(self, statistic: Statistic) -> Array:
        assert isinstance(statistic, RootStatistic)
        return statistic.n * statistic.of_roots(statistic.effect / statistic.error_df)


def _standardised(means: Array, covariance: Covariance, hypothesis: Hypothesis) -> Array:
    """C·B·U in coordinates where the covariance of the contrasts is I."""
    between, within = hypothesis.between, hypothesis.within
    contrasts, rounding = between @ means, 1e-15 * np.abs(between) @ np.abs(means)
    if within is not None:
        contrasts, rounding = contrasts @ within, rounding @ np.abs(within)
    contrasts[np.abs(contrasts) <= rounding] = 0  # So that no effect is exactly none.
    if within is None:
        return covariance.whiten(contrasts.T).T
    root = gram_root(covariance.root.T @ (covariance.sd[:, None] * within))
    return np.linalg.solve(root, contrasts.T).T


def from_means(means: Array, covariance: Covariance, hypothesis: Hypothesis) -> Eigenvalues:
    left, singular, _ = np.linalg.svd(_standardised(means, covariance, hypothesis), False)
    rank = max(1, int((singular > 1e-12 * singular[0]).sum()))
    reduced = left[:, :rank] * singular[:rank]

    @lru_cache(maxsize=64)
    def per_person(shares: tuple[float, ...]) -> Array:
        root = gram_root((hypothesis.between / np.sqrt(shares)).T)
        return np.linalg.svd(np.linalg.solve(root, reduced), compute_uv=False) ** 2

    def eigenvalues(sizes: Array) -> Array:
        people = sizes.sum(axis=0)
        return people * np.array([per_person(tuple(s)) for s in (sizes / people).T.tolist()]).T

    return eigenvalues
