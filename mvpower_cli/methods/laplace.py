"""Exact inversion of the Laplace MGF taken one order further, at the exact cut-off.

It serves where the rank is too high for the exact series and Lugannani–Rice is the weak step.
"""

import numpy as np

from ..core.arrays import Array, quiet
from ..core.saddlepoint import saddle_for_value
from ..errors import Unavailable
from ..statistics.base import Statistic
from ..statistics.laws.base import Law, Power, inverted, law_from_tails, saddlepoint_law
from .base import Method, Request, Settings, cut_off, exact_null
from .saddlepoint import ERROR_FLOOR, Terms, laplace_term
from .weights import LAPLACE_WEIGHTS

MAX_RANK = 200


def _law(statistic: Statistic, settings: Settings) -> Law:
    cgf = statistic.with_laplace_step()
    if len(cgf.effect) > MAX_RANK:
        raise Unavailable(f"it covers effects in up to {MAX_RANK} directions")

    def log_mgf(theta: Array, rows: Array) -> Array:
        return cgf.complex_value(theta, rows) + cgf.laplace_error(theta, rows)

    tails = inverted(log_mgf, cgf.guide, len(cgf.effect))
    return law_from_tails(tails, cgf, saddlepoint_law(cgf).quantile)


@quiet
def terms(statistic: Statistic, request: Request) -> Terms:
    law, cgf = _law(statistic, request.settings), statistic.with_cgf()
    cut = cut_off(exact_null, cgf, request)
    power = law.tails(cut, cgf.rows).upper
    first = inverted(cgf.complex_value, cgf.guide, len(cgf.effect))(cut, cgf.rows).upper
    # What is left out is smaller than the last term kept, measured here in two ways.
    saddle, (large, rank) = saddle_for_value(cgf.guide, cut, cgf.rows), cgf.laplace_sizes
    last, rank = np.abs(power - first) + np.abs(laplace_term(cgf, saddle)), np.maximum(rank, 1)
    # That term can vanish by accident, so the effect's own size is measured too.
    effect = np.nan_to_num(saddle.density) * cgf.noncentrality / large**3
    strength = cgf.noncentrality / large / rank
    sizes = [
        last / large,
        last / large / rank**2,
        last / large**3,
        last * last,
        last * strength / large,
    ]
    sizes += [
        effect,
        effect / rank,
        effect * strength,
        effect * strength**2,
        effect / large,
        effect * strength / rank,
    ]
    return Terms(first, power, cut, cut, np.array(sizes))


def _power(statistic: Statistic, request: Request) -> Power:
    found = terms(statistic, request)
    error = LAPLACE_WEIGHTS[statistic.with_cgf().error_family] @ found.sizes + ERROR_FLOOR
    return Power(found.second, error, found.cut)


LAPLACE = Method(
    "laplace",
    "second-order Laplace approximation",
    "extending Butler and Wood, 2002, Annals of Statistics 30, 1155–1177",
    exact_null,
    _law,
    _power,
)
