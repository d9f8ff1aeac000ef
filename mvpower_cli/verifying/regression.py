"""Tests of independence run on drawn people, with their covariates."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..core.arrays import Array
from ..model.second_moments import IndependenceModel
from .counting import Counter, Decision

_MOST_CELLS = 20_000  # A larger study leaves too few trials, so its statistic is drawn.


def _left_after(values: Array, regressors: Array) -> Array:
    """Residuals. Both are trial × person × variable."""
    basis = np.linalg.qr(regressors)[0]
    return values - basis @ (basis.swapaxes(1, 2) @ values)


def regression_trials(
    model: IndependenceModel, sizes: Array, amplitude: float, decisions: Sequence[Decision]
) -> Counter | None:
    people, given = int(sizes.item()), model.covariates + 1
    if (cells := people * (model.outcomes + given)) > _MOST_CELLS:
        return None
    rho = model.correlations(np.full(1, amplitude))[0]
    slopes = np.zeros((model.p2, model.p1))
    slopes[range(len(rho)), range(len(rho))] = rho / np.sqrt(1 - rho * rho)

    def successes(rng: Generator, count: int) -> Array:
        z, x, y = (rng.standard_normal((count, people, k)) for k in (given, model.p2, model.p1))
        z[..., 0] = 1
        if model.is_fixed:  # Their sums of squares beyond the covariates are N exactly.
            x = np.linalg.qr(_left_after(x, z))[0] * np.sqrt(people)
        confounding = z.sum(axis=2, keepdims=True)
        x, y = _left_after(x + confounding, z), _left_after(y + x @ slopes + confounding, z)
        error, total = (np.linalg.slogdet(v.swapaxes(1, 2) @ v)[1] for v in (_left_after(y, x), y))
        r = np.sign((x[..., 0] * y[..., 0]).sum(axis=1)) * np.sqrt(np.abs(np.expm1(error - total)))

        def rejects(decision: Decision) -> Array:
            if decision.critical_value is not None:
                return error - total < decision.critical_value
            low, high = (np.nan if bound is None else bound for bound in decision.critical_r)
            return (r < low) | (r > high)

        return np.array([rejects(decision).sum() for decision in decisions])

    return Counter(successes, cells)
