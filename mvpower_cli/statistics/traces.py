"""The other MANOVA statistics, which have no generating function under the alternative."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, Derivatives
from ..core.laplace import log_1f1_in_x
from .linear import RootStatistic


@dataclass(frozen=True, eq=False)
class Pillai(RootStatistic):
    name = "pillai"
    title = "Pillai's trace"
    packaged_law = "pillai"

    @staticmethod
    def of_roots(roots: Array) -> Array:
        return (roots / (1 + roots)).sum(axis=0)

    @staticmethod
    def only_root(value: Array) -> Array:
        return value / np.maximum(1 - value, 1e-300)

    @staticmethod
    def growth(roots: Array) -> Array:
        return (roots / (1 + roots) ** 2).sum(axis=0)

    @property
    def ceiling(self) -> Array:
        return self.p * self.n


class PillaiNullCgf:
    """The trace of a matrix beta has the MGF 1F1(m/2; (n + m)/2; θI) (Butler & Wood 2002, 8.1c)."""

    def __init__(self, statistic: Pillai) -> None:
        self.statistic, self.pole = statistic, np.full(len(statistic), np.inf)

    def __call__(self, theta: Array, rows: Array) -> Derivatives:
        n, m = self.statistic.n[rows], np.full(len(rows), self.statistic.m)
        value, slope, curvature = log_1f1_in_x(m / 2, n / 2, n * theta, self.statistic.p)
        return value, n * slope, n * n * curvature


@dataclass(frozen=True, eq=False)
class Proportional(RootStatistic):
    """It doubles when the roots do, and is the root itself where there is one."""

    @staticmethod
    def only_root(value: Array) -> Array:
        return value

    @classmethod
    def stretch(cls, roots: Array, value: float) -> Array:
        return value / cls.of_roots(roots)


@dataclass(frozen=True, eq=False)
class Hotelling(Proportional):
    name = "hotelling"
    title = "Hotelling–Lawley trace"
    packaged_law = "mckeon"

    @staticmethod
    def of_roots(roots: Array) -> Array:
        return roots.sum(axis=0)


@dataclass(frozen=True, eq=False)
class Roy(Proportional):
    name = "roy"
    title = "Roy's largest root"
    packaged_law = "roy-bound"

    @staticmethod
    def of_roots(roots: Array) -> Array:
        return roots.max(axis=0)
