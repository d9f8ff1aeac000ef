"""The exact law of a statistic that is a mixture, over partitions, of Box-class laws."""

from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Array, Tails
from ...core.saddlepoint import saddle_for_value
from .base import Law, design_by_design, inverted, law_from_tails, saddlepoint_law

if TYPE_CHECKING:
    from ..bartlett import TwoGroups
    from ..wilks import Wilks

_CERTAIN = 7.5  # Chernoff bounds a tail by exp(−r²/2), here 6e-13: ample room for Laplace's error.


def series_law(statistic: "Wilks | TwoGroups", budget: float) -> Law:
    mixture_of = lru_cache(maxsize=1)(statistic.mixture)

    def log_mgf(theta: Array, rows: Array) -> Array:
        row = int(rows[0])
        effect = mixture_of(row).log_mean(partial(statistic.cell_factor, row, theta.ravel()))
        return statistic.null_cgf.complex_value(theta, rows) + effect.reshape(theta.shape)

    def tails(y: Array, row: int) -> Tails:
        rows, mixture = np.full(len(y), row), mixture_of(row)
        if mixture.rank == 0:
            return statistic.exact_null().tails(y, rows)
        open_ = ~(saddle_for_value(statistic, y, rows).r < -_CERTAIN)
        lower, upper = np.where(open_, np.nan, 0.0), np.where(open_, np.nan, 1.0)
        if open_.any() and mixture.work <= budget:
            lower[open_], upper[open_] = inverted(log_mgf, statistic, 50)(y[open_], rows[open_])
        return Tails(lower, upper)

    return law_from_tails(design_by_design(tails), statistic, saddlepoint_law(statistic).quantile)
