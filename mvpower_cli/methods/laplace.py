"""Exact inversion of the Laplace MGF taken one order further, at the exact cut-off.

It serves where the rank is too high for the exact series and Lugannani–Rice is the weak step.
"""

import numpy as np

from ..core.arrays import Array, quiet
from ..core.saddlepoint import saddle_for_value
from ..errors import Unavailable
from ..statistics.base import Statistic
from ..statistics.laws.base import Law, inverted, law_from_tails, saddlepoint_law
from .base import Method, Power, Request, Settings, cut_off, exact_null
from .saddlepoint import ERROR_FLOOR, laplace_term

MAX_RANK = 200


def _law(statistic: Statistic, settings: Settings) -> Law:
    cgf = statistic.with_laplace_step()
    if len(cgf.effect) > MAX_RANK:
        raise Unavailable(f"it covers effects in up to {MAX_RANK} directions")

    def log_mgf(theta: Array, rows: Array) -> Array:
        return cgf.complex_value(theta, rows) + cgf.laplace_error(theta, rows)

    tails = inverted(log_mgf, cgf, len(cgf.effect))
    return law_from_tails(tails, cgf, saddlepoint_law(cgf).quantile)


@quiet
def _power(statistic: Statistic, request: Request) -> Power:
    law, cgf = _law(statistic, request.settings), statistic.with_cgf()
    cut = cut_off(exact_null, cgf, request)
    power = law.tails(cut, cgf.rows).upper
    first_order = inverted(cgf.complex_value, cgf, len(cgf.effect))(cut, cgf.rows).upper
    # What is left out is smaller than the last term kept, measured here in two ways.
    last = np.abs(laplace_term(cgf, saddle_for_value(cgf, cut, cgf.rows)))
    error = 0.6 * (np.abs(power - first_order) + last)
    error *= cgf.laplace_decay
    return Power(power, error + ERROR_FLOOR, cut)


LAPLACE = Method(
    "laplace",
    "second-order Laplace approximation",
    "extending Butler and Wood, 2002, Annals of Statistics 30, 1155–1177",
    exact_null,
    _law,
    _power,
)
