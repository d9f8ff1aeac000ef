"""Exact tails from a moment generating function, by the trapezoid rule on a hyperbola."""

from collections.abc import Callable

import numpy as np

from .arrays import Array, Tails, quiet
from .saddlepoint import Cgf, saddle_for_value

# The path leaves the real axis at the saddlepoint and bends towards the poles, where exp(−θy)
# kills the integrand. A bend of ½ keeps it clear of both the poles and Gaussian growth.
# A Laplace form has branch cuts there as well, so if that path fails a steeper one is tried.
PATHS = (0.5, 0.07), (0.15, 0.025), (0.04, 0.007)
"""The bend, and the step that it needs."""
_TRUSTED = 1e-4
_REACH = 7.0


@quiet
def integrate(
    log_mgf: Callable[[Array], Array],
    start: Array,
    width: Array,
    bend: float,
    step: float,
    reach: float = _REACH,
) -> Array:
    """The tail at 0 on the side of ``start``, where the path crosses the real axis; or NaN."""
    u = np.arange(0, reach, step)[:, None]
    theta = start + width * (bend * (np.cosh(u) - 1) + 1j * np.sinh(u))
    speed = width * (bend * np.sinh(u) + 1j * np.cosh(u))
    terms = (np.exp(log_mgf(theta)) * speed / theta).imag
    terms[0] /= 2
    fine, coarse = terms.sum(axis=0), 2 * terms[::2].sum(axis=0)
    # Halving the step squares the relative error, so this guard means about 1e-8 or better.
    doubt = np.abs(fine - coarse) + np.abs(terms[-1]) / _TRUSTED
    trusted = np.isfinite(fine) & (doubt <= _TRUSTED * np.abs(fine) + 1e-14)
    return np.where(trusted, np.abs(fine) * step / np.pi, np.nan)


@quiet
def invert(
    log_mgf: Callable[[Array, Array], Array],
    guide: Cgf,
    y: Array,
    rows: Array,
    path: tuple[float, float],
) -> Tails:
    """Tails at y. ``guide``, the CGF or an approximation, only places the path."""
    saddle = saddle_for_value(guide, y, rows)
    pole, unit = guide.pole[rows], 1 / np.sqrt(saddle.curvature)
    clearance = np.minimum(unit, pole / 2)  # The integrand has a pole at θ = 0 too.
    right = saddle.theta > 0
    start = np.where(right, np.maximum(saddle.theta, clearance), np.minimum(saddle.theta, -unit))
    width = np.minimum(np.minimum(np.abs(start), pole - start), 2 * unit)
    tail = integrate(lambda theta: log_mgf(theta, rows) - theta * y, start, width, *path)
    underflows = np.isinf(saddle.r)
    tail, right = np.where(underflows, 0.0, tail), np.where(underflows, saddle.r > 0, right)
    return Tails(np.where(right, 1 - tail, tail), np.where(right, tail, 1 - tail))
