"""Butler and Wood's sequential saddlepoint, unaltered, and an estimate of its error."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Array, Tails, normal_density, quiet
from ..core.saddlepoint import Cgf, next_term, saddle_for_score, saddle_for_value
from ..errors import Unavailable
from ..statistics.base import LikelihoodRatio, Statistic, WithCgf
from ..statistics.traces import Pillai, PillaiNullCgf
from .base import Law, Method, Power, Request, Settings, distinct_tests


def cgf_law(cgf: Cgf) -> Law:
    def tails(y: Array, rows: Array) -> Tails:
        return saddle_for_value(cgf, y, rows).tails

    return Law(tails, lambda score, rows: saddle_for_score(cgf, score, rows).y)


def _null(statistic: Statistic, settings: Settings) -> Law:
    if isinstance(statistic, Pillai):
        return cgf_law(PillaiNullCgf(statistic))
    if not isinstance(statistic, LikelihoodRatio):
        raise Unavailable(f"{statistic.title} has no known generating function")
    return cgf_law(statistic.null_cgf)


def with_cgf(statistic: Statistic) -> WithCgf:
    if not isinstance(statistic, WithCgf):
        where = "past two groups" if isinstance(statistic, LikelihoodRatio) else "under an effect"
        raise Unavailable(f"{statistic.title} has no known generating function {where}")
    return statistic


class Terms(NamedTuple):
    """The power, and what the next order of each approximation would add to it."""

    power: Array
    cut: Array
    tail: Array
    cut_off: Array
    laplace: Array
    density: Array
    skew: Array
    null_skew: Array


@quiet
def terms(statistic: WithCgf, request: Request) -> Terms:
    rows = statistic.rows
    if request.cut is None:
        distinct, index = distinct_tests(statistic, request.alpha)
        null = saddle_for_score(statistic.null_cgf, -ndtri(request.alpha[distinct]), distinct)
        excess, null_skew, _ = next_term(statistic.null_cgf, null, distinct)
        cut, shift, null_skew = null.y[index], (excess / null.density)[index], null_skew[index]
    else:
        cut, shift, null_skew = request.cut, np.zeros(len(rows)), np.zeros(len(rows))
    saddle = saddle_for_value(statistic, cut, rows)
    tail, skew, theta = next_term(statistic, saddle, rows)
    density = normal_density(saddle.r)
    laplace = statistic.laplace_error(theta[None], rows)[0] * saddle.density / theta
    return Terms(
        saddle.tails.upper, cut, tail, -shift * saddle.density, laplace, density, skew, null_skew
    )


@quiet
def _power(statistic: Statistic, request: Request) -> Power:
    found = terms(with_cgf(statistic), request)
    return Power(found.power, np.abs(found.tail + found.cut_off + found.laplace), found.cut)


SADDLEPOINT = Method(
    "sequential saddlepoint",
    "Butler and Wood, 2005, Statistics and Computing 15, 281–287",
    _null,
    lambda statistic, _: cgf_law(with_cgf(statistic)),
    _power,
)
