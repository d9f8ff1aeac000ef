"""Exact tails from a moment generating function, by the trapezoid rule on a hyperbola."""

from collections.abc import Callable

import numpy as np

from .arrays import Array, Tails, quiet
from .saddlepoint import Cgf, Saddle

# The path leaves the real axis at the saddlepoint and bends towards the poles, where exp(−θy)
# kills the integrand. A bend of ½ keeps it clear of both the poles and Gaussian growth.
_STEP, _BEND = 0.07, 0.5
_U = _STEP * np.arange(100)[:, None]
_PATH = _BEND * (np.cosh(_U) - 1) + 1j * np.sinh(_U)
_SPEED = _BEND * np.sinh(_U) + 1j * np.cosh(_U)
_TRUSTED = 1e-4


@quiet
def invert(
    log_mgf: Callable[[Array, Array], Array], guide: Cgf, saddle: Saddle, y: Array, rows: Array
) -> Tails:
    """Tails at y. ``guide``, the CGF or an approximation, and its saddle only place the path."""
    pole, unit = guide.pole[rows], 1 / np.sqrt(saddle.curvature)
    clearance = np.minimum(unit, pole / 2)  # The integrand has a pole at θ = 0 too.
    right = saddle.theta > 0
    start = np.where(right, np.maximum(saddle.theta, clearance), np.minimum(saddle.theta, -unit))
    width = np.minimum(np.minimum(np.abs(start), pole - start), 2 * unit)
    theta = start + width * _PATH
    terms = (np.exp(log_mgf(theta, rows) - theta * y) * width * _SPEED / theta).imag
    terms[0] /= 2
    fine, coarse = terms.sum(axis=0), 2 * terms[::2].sum(axis=0)
    # Halving the step squares the relative error, so this guard means about 1e-8 or better.
    doubt = np.abs(fine - coarse) + np.abs(terms[-1]) / _TRUSTED
    tail = np.where(doubt <= _TRUSTED * np.abs(fine) + 1e-14, np.abs(fine) * _STEP / np.pi, np.nan)
    underflows = np.isinf(saddle.r)
    tail, right = np.where(underflows, 0.0, tail), np.where(underflows, saddle.r > 0, right)
    return Tails(np.where(right, 1 - tail, tail), np.where(right, tail, 1 - tail))
