"""Statistics of the roots of det(H − λE) = 0, where E ~ W_p(n) and H ~ W_p(m, Ω).

(p, n, m) and (m, n + m − p, p) have the same nonzero roots, so here p ≤ m always.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
from numpy.random import Generator

from ..core.arrays import Array
from ..core.wishart import bartlett_factor, gram
from .base import Statistic

_Kind = TypeVar("_Kind", bound="RootStatistic")


@dataclass(frozen=True, eq=False)
class RootStatistic(Statistic):
    """``effect`` holds the eigenvalues of Ω, and Y is n times the statistic."""

    m: int
    error_df: Array
    """n before any exchange with m, and the number of people: the F approximations use both."""
    people: Array

    @classmethod
    def of(cls, p: int, m: int, error_df: Array, effect: Array, people: Array) -> Self:
        return cls(min(p, m), error_df + min(m - p, 0), effect, max(p, m), error_df, people)

    def recast(self, kind: type[_Kind]) -> _Kind:
        return kind(**self._fields())

    @property
    def df(self) -> float:
        return self.p * self.m

    @property
    def noncentrality(self) -> Array:
        return self.n * self.of_roots(self.effect / (self.n + self.m))

    @staticmethod
    @abstractmethod
    def of_roots(roots: Array) -> Array:
        """The statistic, from roots along the first axis."""

    @staticmethod
    @abstractmethod
    def only_root(value: Array) -> Array:
        """The inverse of ``of_roots`` where there is one root."""

    @staticmethod
    def growth(roots: Array) -> Array:
        """The derivative of of_roots(κ·roots) at κ = 1, for a statistic not in proportion to κ."""
        raise NotImplementedError

    @classmethod
    def stretch(cls, roots: Array, value: float) -> Array:
        """For each draw, the κ with of_roots(κ·roots) = value."""
        kappa = value / roots.sum(axis=0)
        for _ in range(200):  # The statistic is concave in κ, so Newton rises to the root.
            stretched = kappa * roots
            step = (value - cls.of_roots(stretched)) / cls.growth(stretched)
            kappa = kappa * (1 + step)
            if step.max() < 1e-4:
                break
        return kappa

    def _mean(self, rng: Generator, row: int, count: int) -> Array:
        return np.diag(np.sqrt(self.effect[:, row]))

    def factors(self, rng: Generator, row: int, count: int) -> tuple[Array, Array]:
        """L and X with E = LLᵀ and H = XXᵀ."""
        rank = len(self.effect)
        shifted = rng.standard_normal((count, self.p, rank))
        shifted[:, :rank] += self._mean(rng, row, count)
        central = bartlett_factor(rng, self.p, self.m - rank, count)
        return bartlett_factor(rng, self.p, self.n[row], count), np.dstack([shifted, central])

    def draw(self, rng: Generator, row: int, count: int) -> Array:
        return self.n[row] * self.of_roots(roots_from_factors(*self.factors(rng, row, count)))


def roots_from_factors(error: Array, hypothesis: Array) -> Array:
    """The roots in rising order, a column for each draw."""
    whitened = np.empty_like(hypothesis)
    for i in range(error.shape[1]):  # NumPy has no batched triangular solver.
        explained = error[:, i, None, :i] @ whitened[:, :i]
        whitened[:, i] = (hypothesis[:, i] - explained[:, 0]) / error[:, i, i, None]
    roots = np.linalg.eigvalsh(gram(whitened))
    lost = roots[:, 0] < 1e-12 * roots[:, -1]  # Squaring has drowned the small roots.
    roots[lost] = np.linalg.svd(whitened[lost], compute_uv=False)[:, ::-1] ** 2
    return np.ascontiguousarray(np.maximum(roots.T, 1e-100))
