"""Exact inversion of the Laplace MGF taken one order further, at the exact cut-off.

It serves where the rank is too high for the exact series and Lugannani–Rice is the weak step.
"""

import numpy as np

from ..core.arrays import Array, quiet
from ..core.saddlepoint import saddle_for_value
from ..errors import Unavailable
from ..statistics.bartlett import TwoGroups
from ..statistics.base import Hypergeometric, Statistic
from . import exact
from .base import Law, Method, Power, Request, Settings, cut_off, law_from_tails
from .saddlepoint import ERROR_FLOOR, cgf_law, laplace_term, with_cgf

MAX_RANK = 200


def _law(statistic: Statistic, settings: Settings) -> Law:
    cgf = with_cgf(statistic)
    if not isinstance(cgf, Hypergeometric):
        raise Unavailable("this test's generating function is exact and needs no Laplace step")
    if len(cgf.effect) > MAX_RANK:
        raise Unavailable(f"it covers effects in up to {MAX_RANK} directions")

    def log_mgf(theta: Array, rows: Array) -> Array:
        return cgf.complex_value(theta, rows) + cgf.laplace_error(theta, rows)

    tails = exact.inverted(log_mgf, cgf, len(cgf.effect))
    return law_from_tails(tails, cgf, cgf_law(cgf).quantile)


@quiet
def _power(statistic: Statistic, request: Request) -> Power:
    law, cgf = _law(statistic, request.settings), with_cgf(statistic)
    cut = cut_off(exact.null, cgf, request)
    power = law.tails(cut, cgf.rows).upper
    first_order = exact.inverted(cgf.complex_value, cgf, len(cgf.effect))(cut, cgf.rows).upper
    # What is left out is smaller than the last term kept, measured here in two ways.
    last = np.abs(laplace_term(cgf, saddle_for_value(cgf, cut, cgf.rows)))
    error = 0.6 * (np.abs(power - first_order) + last)
    if isinstance(cgf, TwoGroups):
        # Each term is about p/n of the one before, and in small groups the path meets branch cuts.
        n = cgf.group_df.min(axis=0)
        error *= np.minimum(1, 2 * cgf.p / n + (6.5 / n) ** 3)
    return Power(power, error + ERROR_FLOOR, cut)


LAPLACE = Method(
    "laplace",
    "second-order Laplace approximation",
    "extending Butler and Wood, 2002, Annals of Statistics 30, 1155–1177",
    exact.null,
    _law,
    _power,
)
