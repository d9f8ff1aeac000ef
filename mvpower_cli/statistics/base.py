"""What every statistic offers to the methods.

The methods see a statistic as Y ≥ 0, which is large when the test rejects and is about χ² under
the null hypothesis. An instance holds a batch of designs along the last axis of its arrays.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator

from ..core.arrays import Array, Derivatives
from ..core.gamma import GammaRatio
from ..core.laplace import log_hypergeometric, log_hypergeometric_in_a
from ..core.second_order import second_order


@dataclass(frozen=True, eq=False)
class Statistic(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    packaged_law: ClassVar[str]
    """The approximate null law that statistics packages use."""

    p: int
    n: Array
    """The degrees of freedom that scale Y."""
    effect: Array
    """A row for each direction of the effect; all zero under the null hypothesis."""

    def __len__(self) -> int:
        return len(self.n)

    @property
    def rows(self) -> Array:
        return np.arange(len(self))

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def take(self, rows: Array) -> Self:
        arrays = {k: v for k, v in self._fields().items() if isinstance(v, np.ndarray)}
        taken: dict[str, Any] = {key: array.take(rows, axis=-1) for key, array in arrays.items()}
        return replace(self, **taken)

    def without_effect(self) -> Self:
        return replace(self, effect=np.zeros_like(self.effect))

    @property
    def null_key(self) -> Array:
        """Designs with equal columns here have the same null law."""
        return self.n[None]

    @property
    @abstractmethod
    def df(self) -> float:
        """The degrees of freedom of the χ² limit."""

    @property
    @abstractmethod
    def noncentrality(self) -> Array:
        """Y at the population values: roughly what the effect adds to its mean."""

    @property
    def ceiling(self) -> Array:
        return np.full(len(self), np.inf)

    @property
    def origin(self) -> Array:
        return np.zeros(len(self))

    @property
    def unit(self) -> Array:
        """Users see origin + unit·Y: a trace, a root or ln Λ."""
        return 1 / self.n

    @property
    def draw_cells(self) -> int:
        """The matrix entries that one draw takes."""
        return 2 * self.p**2

    @abstractmethod
    def draw(self, rng: Generator, row: int, count: int) -> Array:
        """Independent values of Y for one design."""


@dataclass(frozen=True, eq=False)
class LikelihoodRatio(Statistic):
    """A statistic whose MGF is a ratio of gamma functions times a factor for the effect."""

    @property
    def unit(self) -> Array:
        return -1 / self.n

    @abstractmethod
    def _gamma_ratio(self) -> GammaRatio: ...

    @cached_property
    def null_cgf(self) -> GammaRatio:
        return self._gamma_ratio()

    @property
    def df(self) -> float:
        return self.null_cgf.df


@dataclass(frozen=True, eq=False)
class WithCgf(LikelihoodRatio):
    """The factor for the effect is known, at least by Laplace's method. Calling gives the CGF."""

    @property
    def pole(self) -> Array:
        return self.null_cgf.pole

    @abstractmethod
    def effect_cgf(self, theta: Array, rows: Array) -> Derivatives: ...

    @abstractmethod
    def complex_effect_cgf(self, theta: Array, rows: Array) -> Array:
        """For complex θ with a leading axis of points."""

    def laplace_error(self, theta: Array, rows: Array) -> Array:
        """The next term of the CGF, for θ with a leading axis of points."""
        return np.zeros_like(theta)

    def __call__(self, theta: Array, rows: Array) -> Derivatives:
        null, effect = self.null_cgf(theta, rows), self.effect_cgf(theta, rows)
        return null[0] + effect[0], null[1] + effect[1], null[2] + effect[2]

    def complex_value(self, theta: Array, rows: Array) -> Array:
        return self.null_cgf.complex_value(theta, rows) + self.complex_effect_cgf(theta, rows)


@dataclass(frozen=True, eq=False)
class Hypergeometric(WithCgf):
    """The factor is exp(drift·s)·F(s, b; gap + s; X) at s = −nθ (Butler & Wood 2005, 2.2)."""

    @abstractmethod
    def _parameters(self, s: Array, rows: Array) -> tuple[Array, Array | None, Array]:
        """gap, b (None for 1F1) and the eigenvalues of X."""

    def _b_slope(self, rows: Array) -> Array | float:
        return 0.0

    def _drift(self, rows: Array) -> Array | float:
        return 0.0

    def effect_cgf(self, theta: Array, rows: Array) -> Derivatives:
        n, drift = self.n[rows], self._drift(rows)
        s = -n * theta
        value, slope, curvature = log_hypergeometric_in_a(
            s, *self._parameters(s, rows), self._b_slope(rows)
        )
        return value + drift * s, -n * (slope + drift), n * n * curvature

    def _arguments(self, theta: Array, rows: Array) -> tuple[Array, Array, Array | None, Array]:
        s = -self.n[rows] * theta
        gap, b, x = self._parameters(s, rows)
        return s, gap, b, x[:, None]

    def complex_effect_cgf(self, theta: Array, rows: Array) -> Array:
        arguments = self._arguments(theta, rows)
        return log_hypergeometric(*arguments) + self._drift(rows) * arguments[0]

    def laplace_error(self, theta: Array, rows: Array) -> Array:
        return second_order(*self._arguments(theta, rows))
