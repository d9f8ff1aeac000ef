"""Butler and Wood's sequential saddlepoint, unaltered, and an estimate of its error."""

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Array, normal_density, quiet
from ..core.saddlepoint import Saddle, next_term, saddle_for_score, saddle_for_value
from ..statistics.base import Statistic, WithCgf
from ..statistics.laws.base import saddlepoint_law
from .base import Method, Power, Request, distinct_tests

ERROR_FLOOR = 2e-7


def laplace_term(statistic: WithCgf, saddle: Saddle) -> Array:
    """What the next Laplace term would add to the upper tail: the real part of this.

    It is taken a step along the inversion path, where its modulus cannot vanish by accident.
    """
    theta = saddle.theta + 1j / np.sqrt(saddle.curvature)
    return statistic.laplace_error(theta[None], statistic.rows)[0] * saddle.density / theta


@quiet
def _power(statistic: Statistic, request: Request) -> Power:
    cgf = statistic.with_cgf()
    distinct, index = distinct_tests(cgf, request.alpha)
    null = saddle_for_score(cgf.null_cgf, -ndtri(request.alpha[distinct]), distinct)
    excess_size, skew = next_term(cgf.null_cgf, null, distinct)
    cut, skew = null.y[index] if request.cut is None else request.cut, skew[index]
    saddle = saddle_for_value(cgf, cut, cgf.rows)

    # The next term of each of the three steps. They are added with their signs, as they cancel.
    tail, laplace = next_term(cgf, saddle, cgf.rows)[0], laplace_term(cgf, saddle)
    moved_cut = -(excess_size / null.density)[index] * saddle.density
    leading = tail + laplace.real + (moved_cut if request.cut is None else 0)
    # The weights are an envelope of errors against exact powers; see docs/methods.md.
    beyond = 0.4 * np.abs(laplace) + skew * (0.5 * np.abs(moved_cut) + 0.2 * skew * np.abs(tail))
    error = 1.6 * np.abs(leading) + beyond + 1e-4 * normal_density(saddle.r) * skew**5
    return Power(saddle.tails.upper, np.where(np.isinf(saddle.r), 0, error) + ERROR_FLOOR, cut)


SADDLEPOINT = Method(
    "saddlepoint",
    "sequential saddlepoint",
    "Butler and Wood, 2005, Statistics and Computing 15, 281–287",
    lambda statistic, _: statistic.approximate_null("saddlepoint"),
    lambda statistic, _: saddlepoint_law(statistic.with_cgf()),
    _power,
)
