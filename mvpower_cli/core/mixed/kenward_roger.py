"""Kenward and Roger's (1997) test, given what a fit says of the contrasts that are tested.

The names and the equations' numbers are those of docs/derivations.md.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, quiet

_SINGULAR = 1e-10
_LARGEST_SWEPT = 14  # Past this order, matrix products are quicker.


def _swept(matrices: Array, least: Array) -> tuple[Array, Array]:
    swept = np.moveaxis(matrices, (-2, -1), (0, 1)).copy()
    log_det = np.zeros(swept.shape[2:])
    for i in range(len(swept)):
        pivot = np.where(swept[i, i] > least[..., i], swept[i, i], np.nan)
        row = swept[i] / pivot
        swept -= swept[:, i, None] * row
        swept[i], swept[:, i], log_det = row, row, log_det + np.log(pivot)
        swept[i, i] = -1 / pivot
    return np.negative(np.moveaxis(swept, (0, 1), (-2, -1)), order="C"), log_det


def _by_halves(matrices: Array, least: Array) -> tuple[Array, Array]:
    """Through the Schur complement of the first half. No pivot may be under ``least``."""
    if matrices.shape[-1] <= _LARGEST_SWEPT:
        return _swept(matrices, least)
    half = matrices.shape[-1] // 2
    first, log_det = _by_halves(matrices[..., :half, :half], least[..., :half])
    slopes = matrices[..., half:, :half] @ first
    left = matrices[..., half:, half:] - slopes @ matrices[..., :half, half:]
    second, log_det_left = _by_halves(left, least[..., half:])
    inverse, across = np.empty(matrices.shape), -second @ slopes
    inverse[..., :half, :half] = first - slopes.swapaxes(-1, -2) @ across
    inverse[..., half:, :half], inverse[..., :half, half:] = across, across.swapaxes(-1, -2)
    inverse[..., half:, half:] = second
    return inverse, log_det + log_det_left


@quiet
def inverted(matrices: Array) -> tuple[Array, Array]:
    """The inverses and log determinants; NaN for any matrix that is not positive definite."""
    return _by_halves(matrices, _SINGULAR * np.abs(np.einsum("...ii->...i", matrices)))


def control_variates(score: Array, information: Array) -> Array:
    """At the true parameters a step of scoring has the mean 0, and the inverse of the expected
    information as its covariance. This gives it, and its products less their means."""
    covariance = inverted(information)[0]
    step = covariance @ score[..., None]
    products = (step * step.swapaxes(1, 2) - covariance)[:, *np.tril_indices(step.shape[1])]
    return np.nan_to_num(np.hstack([step[..., 0], products]))


class Wald(NamedTuple):
    """F = scale·θᵀV⁻¹θ/ℓ for ℓ contrasts, referred to F(ℓ, df). All are NaN if there is no fit."""

    estimates: Array
    """θ: sample × contrast."""
    variance: Array
    """V, adjusted for the estimation of the covariance: sample × contrast × contrast."""
    scale: Array
    df: Array

    @property
    def f(self) -> Array:
        """The F statistic of each sample."""
        form = np.einsum("ni,nij,nj->n", self.estimates, inverted(self.variance)[0], self.estimates)
        return self.scale * form / self.estimates.shape[1]


@quiet
def wald(estimates: Array, variance: Array, a1: Array, a2: Array) -> Wald:
    """The scale and df that match two moments of F, from each sample's A₁ and A₂ (equation 4)."""
    count = estimates.shape[1]
    if count == 1:
        scale, df = np.ones(len(a2)), 2 / a2
    else:
        a1, a2 = a1 * (1 + 1e-7), a2 * (1 + 1e-7)  # Off the exact cases in which this is 0/0.
        g = ((count + 1) * a1 - (count + 4) * a2) / ((count + 2) * a2)
        b = (a1 + 6 * a2) / (2 * count) / (3 * count + 2 * (1 - g))
        over_mean = 1 - a2 / count
        ratio = over_mean**2 * (1 + g * b) / (1 - (count - g) * b) ** 2 / (1 - (count + 2 - g) * b)
        df = 4 + (count + 2) / (ratio - 1)
        scale = df * over_mean / (df - 2)
    fitted = (df > 0) & (scale > 0) & np.isfinite(df + scale + variance.sum(axis=(1, 2)))
    return Wald(estimates, variance, np.where(fitted, scale, np.nan), np.where(fitted, df, np.nan))
