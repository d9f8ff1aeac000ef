"""The one root finder: Newton or secant steps kept inside a bracket, for a batch."""

from collections.abc import Callable

import numpy as np

from .arrays import Array, quiet

_MAX_STEP = 3.0
_PATIENCE = 12
_MAX_ITERATIONS = 200


@quiet
def find_roots(
    function: Callable[[Array, Array], tuple[Array, Array]],
    start: Array,
    low: float | Array,
    high: float | Array,
    *,
    tolerance: float = 1e-7,
    secant: bool = False,
) -> Array:
    """Solve value = 0 for increasing functions, where ``function(x, rows)`` is (value, slope).

    With ``secant`` the slope is only a first guess. Steps are sized for x on a log scale. A root
    beyond [low, high] gives that end, and a failure gives NaN.
    """
    size = len(start)
    roots, rows = np.full(size, np.nan), np.arange(size)
    low, high = np.full(size, low, dtype=float), np.full(size, high, dtype=float)
    x = last_x = last_value = np.minimum(np.maximum(start, low), high)
    for iteration in range(_MAX_ITERATIONS if size else 0):
        value, slope = function(x, rows)
        if secant and iteration:
            chord = (value - last_value) / (x - last_x)
            slope = np.where((chord > 0) & (chord < np.inf), chord, slope)
        low, high = np.where(value <= 0, x, low), np.where(value >= 0, x, high)
        step = -value / slope
        trusted = (x + step >= low) & (x + step <= high)
        done = trusted & (np.abs(step) <= tolerance)
        if iteration > _PATIENCE and iteration % 2:
            trusted = done  # A kink can make Newton cycle; bisection cannot.
        if not trusted.all():
            step = np.where(trusted, step, (low + high) / 2 - x)
            step[np.isnan(value)] = np.nan
            done |= np.isnan(value) | (high - low <= 1e-5 * tolerance)
        last_x, last_value = x, value
        x = x + np.minimum(np.maximum(step, -_MAX_STEP), _MAX_STEP)
        if done.any():
            roots[rows[done]] = x[done]
            if done.all():
                break
            rows, x, low, high, last_x, last_value = (
                array[~done] for array in (rows, x, low, high, last_x, last_value)
            )
    return roots
