"""Box's M = n ln|S| − Σ nᵢ ln|Sᵢ|, which is Y, for groups with nᵢ degrees of freedom.

The papers' Λ is Π|Aᵢ|^(nᵢ/n)/|ΣAᵢ| with Aᵢ = nᵢSᵢ.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..core.arrays import Array
from ..core.gamma import GammaRatio
from ..core.variance_ratios import m_share
from ..core.wishart import bartlett_factor, gram, log_det, log_det_from_factor
from ..core.zonal import PartitionMixture
from .base import Hypergeometric, LikelihoodRatio


@dataclass(frozen=True, eq=False)
class BoxM(LikelihoodRatio):
    name = "bartlett"
    title = "Box's M"
    packaged_law = "box"

    group_df: Array

    @property
    def null_key(self) -> Array:
        return self.group_df

    @property
    def origin(self) -> Array:
        share = self.group_df / self.n
        return self.p * (share * np.log(share)).sum(axis=0)

    @property
    def draw_cells(self) -> int:
        return len(self.group_df) * self.p**2

    def _gamma_ratio(self) -> GammaRatio:
        return GammaRatio(self.p, [*((1, df / 2, 0) for df in self.group_df), (-1, self.n / 2, 0)])

    @abstractmethod
    def _covariance_roots(self, row: int) -> list[Array]:
        """For each group a square root of its covariance matrix."""

    def draw(self, rng: Generator, row: int, count: int) -> Array:
        n, pooled, m = self.n[row], np.zeros((count, self.p, self.p)), np.zeros(count)
        for df, root in zip(self.group_df[:, row], self._covariance_roots(row), strict=True):
            factor = bartlett_factor(rng, self.p, df, count) / np.sqrt(df)
            pooled += df / n * gram(root @ factor)
            m -= df * (log_det_from_factor(factor) + 2 * log_det(root))
        return m + n * log_det(pooled)


@dataclass(frozen=True, eq=False)
class TwoGroups(BoxM, Hypergeometric):
    """``effect`` holds ln δ, the logs of the eigenvalues of Σ₁Σ₂⁻¹, without some that are 0."""

    @property
    def noncentrality(self) -> Array:
        return m_share(self.effect, *self.group_df).sum(axis=0)

    def _b_slope(self, rows: Array) -> Array:
        return self.group_df[0, rows] / self.n[rows]

    def _drift(self, rows: Array) -> Array:
        return self._b_slope(rows) * self.effect.take(rows, axis=1).sum(axis=0)

    def _parameters(self, s: Array, rows: Array) -> tuple[Array, Array | None, Array]:
        gap = self.n[rows] / 2
        return gap, self._b_slope(rows) * (gap + s), -np.expm1(self.effect.take(rows, axis=1))

    @property
    def one_sided(self) -> bool:
        """One group has the larger variance in every direction."""
        return not ((self.effect.min(axis=0) < 0) & (self.effect.max(axis=0) > 0)).any()

    def _wider_df(self, row: int) -> float:
        return float(self.group_df[int(self.effect[:, row].min() < 0), row])

    def mixture(self, row: int) -> PartitionMixture:
        """If one-sided: the wider group's matrix beta U is a mixture of its null law tilted by
        each C_κ(U), since its density is the null one times 1F0(n/2; I − Δ⁻¹, U)."""
        return PartitionMixture(-np.expm1(-np.abs(self.effect[:, row])), self._wider_df(row) / 2)

    def cell_factor(self, row: int, theta: Array, content: Array) -> Array:
        wider, pooled = (
            1 - theta / (0.5 + content / n) for n in (self._wider_df(row), self.n[row])
        )
        return wider / pooled

    def log_delta(self, row: int) -> Array:
        return np.pad(self.effect[:, row], (0, self.p - len(self.effect)))

    def _covariance_roots(self, row: int) -> list[Array]:
        return [np.diag(np.exp(self.log_delta(row) / 2)), np.eye(self.p)]


@dataclass(frozen=True, eq=False)
class ManyGroups(BoxM):
    """Each Σᵢ is V·exp(effect·ln δ)·Vᵀ, for its (ln δ, V) in ``spectra``."""

    spectra: tuple[tuple[Array, Array], ...]

    @property
    def noncentrality(self) -> Array:
        values = np.empty(len(self))
        for row in self.rows.tolist():
            df, roots = self.group_df[:, row], np.array(self._covariance_roots(row))
            pooled = np.tensordot(df / self.n[row], gram(roots), axes=1)
            values[row] = self.n[row] * log_det(pooled) - 2 * df @ log_det(roots)
        return np.maximum(values, 0)

    def _covariance_roots(self, row: int) -> list[Array]:
        return [axes * np.exp(self.effect[0, row] * logs / 2) for logs, axes in self.spectra]
