"""Exact laws: closed forms, quadrature, and contour inversion of exact generating functions."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.special import ndtr

from ..core.arrays import Array, Tails, quiet
from ..core.chi_ratio import ratio_quantile, ratio_tails
from ..core.contour import PATHS, invert
from ..core.null_roots import MAX_DIMENSION, NullRoots
from ..core.saddlepoint import Cgf, saddle_for_value
from ..core.variance_ratios import one_outcome_tails, two_outcome_likelihood
from ..errors import Unavailable
from ..statistics.bartlett import TwoGroups
from ..statistics.base import LikelihoodRatio, Statistic
from ..statistics.linear import RootStatistic
from ..statistics.one_sample import OneSample
from ..statistics.traces import Hotelling, Pillai, Roy
from ..statistics.wilks import Independence, Wilks
from .base import Law, Method, Settings, TailFunction, design_by_design, law_from_tails
from .packaged import f_law
from .saddlepoint import cgf_law

ERROR = 1e-7
TRACE_REACH = 1e-4
"""A trace's null law is good in absolute terms, so it does not resolve tails below this."""
BUDGET = 10.0
"""The most work that one design may take, in nominal seconds."""
_CERTAIN = 7.5  # Chernoff bounds a tail by exp(−r²/2), here 6e-13: ample room for Laplace's error.


def inverted(log_mgf: Callable[[Array, Array], Array], guide: Cgf, p: int) -> TailFunction:
    def tails(y: Array, rows: Array) -> Tails:
        found = np.full((2, len(y)), np.nan)
        for path in PATHS:
            # Each point takes hundreds of complex nodes, so memory is bounded by taking few.
            most = 1 + int(3e4 * path[1] / min(p * p, 1000))
            open_ = np.flatnonzero(np.isnan(found[0]))
            for start in range(0, len(open_), most):
                block = open_[start : start + most]
                found[:, block] = invert(log_mgf, guide, y[block], rows[block], path)
        return Tails(*found)

    return tails


def _one_root(statistic: RootStatistic, noncentrality: Array) -> TailFunction:
    def tails(y: Array, rows: Array) -> Tails:
        n = statistic.n[rows]
        return ratio_tails(statistic.only_root(y / n), statistic.m, n, noncentrality[rows])

    return tails


def _one_root_null(statistic: RootStatistic) -> Law:
    def quantile(score: Array, rows: Array) -> Array:
        n = statistic.n[rows]
        return n * statistic.of_roots(ratio_quantile(score, statistic.m, n)[None])

    return Law(_one_root(statistic, np.zeros(len(statistic))), quantile)


def _several_roots(statistic: RootStatistic, y: Array, row: int) -> Tails:
    p, m, n = statistic.p, statistic.m, statistic.n[row]
    # Exchanging H and E turns Pillai's V into p − V, and the smaller one inverts better.
    mirrored = isinstance(statistic, Pillai) and m > n
    law = NullRoots(p, int(n), m) if mirrored else NullRoots(p, m, n)
    above: Callable[[float], float] = law.largest_above
    if not isinstance(statistic, Roy):
        above = partial(law.trace_above, term=statistic.of_roots, root_of=statistic.only_root)
    upper = np.array([above(v) if v > 0 else 1.0 for v in (p - y / n if mirrored else y / n)])
    return Tails(upper, 1 - upper) if mirrored else Tails(1 - upper, upper)


def _several_roots_null(statistic: RootStatistic) -> Law:
    kinked = isinstance(statistic, Pillai) and statistic.n.min(initial=99) + statistic.m <= 8
    if statistic.p > MAX_DIMENSION or kinked or not isinstance(statistic, Pillai | Hotelling | Roy):
        raise Unavailable(f"{statistic.title} has no exact null law with these degrees of freedom")
    tails = design_by_design(partial(_several_roots, statistic))
    if isinstance(statistic, Roy):
        return law_from_tails(tails, statistic.without_effect())
    guess = f_law("muller-2" if isinstance(statistic, Pillai) else "mckeon", statistic).null()
    law = law_from_tails(tails, statistic.without_effect(), guess.quantile)

    def quantile(score: Array, rows: Array) -> Array:
        found, resolved = np.full(len(rows), np.nan), ndtr(-np.abs(score)) >= 0.999 * TRACE_REACH
        found[resolved] = law.quantile(score[resolved], rows[resolved])
        return found

    return Law(tails, quantile)


def null(statistic: Statistic, settings: Settings) -> Law:
    if isinstance(statistic, RootStatistic) and statistic.p == 1:
        return _one_root_null(statistic)
    if isinstance(statistic, LikelihoodRatio):
        cgf = statistic.null_cgf
        tails = inverted(cgf.complex_value, cgf, 1)
        return law_from_tails(tails, statistic, cgf_law(cgf).quantile)
    assert isinstance(statistic, RootStatistic)
    return _several_roots_null(statistic)


def _zonal(statistic: Wilks | TwoGroups, budget: float) -> TailFunction:
    mixture_of = lru_cache(maxsize=1)(statistic.mixture)

    def log_mgf(theta: Array, rows: Array) -> Array:
        row = int(rows[0])
        effect = mixture_of(row).log_mean(partial(statistic.cell_factor, row, theta.ravel()))
        return statistic.null_cgf.complex_value(theta, rows) + effect.reshape(theta.shape)

    def tails(y: Array, row: int) -> Tails:
        rows, mixture = np.full(len(y), row), mixture_of(row)
        if mixture.rank == 0:
            return null(statistic, Settings()).tails(y, rows)
        open_ = ~(saddle_for_value(statistic, y, rows).r < -_CERTAIN)
        lower, upper = np.where(open_, np.nan, 0.0), np.where(open_, np.nan, 1.0)
        if open_.any() and mixture.work <= budget:
            lower[open_], upper[open_] = inverted(log_mgf, statistic, 50)(y[open_], rows[open_])
        return Tails(lower, upper)

    return design_by_design(tails)


def _variance_ratios(statistic: TwoGroups) -> TailFunction:
    def one(y: Array, rows: Array) -> Tails:
        n1, n2 = statistic.group_df[:, rows]
        return one_outcome_tails(y, n1, n2, statistic.effect[0, rows])

    def two(y: Array, row: int) -> Tails:
        n1, n2 = statistic.group_df[:, row]
        ratios = [two_outcome_likelihood(value, n1, n2, statistic.log_delta(row)) for value in y]
        accepted = null(statistic, Settings()).tails(y, np.full(len(y), row)).lower
        lower = np.minimum(accepted * ratios, 1)
        return Tails(lower, 1 - lower)

    return one if statistic.p == 1 else design_by_design(two)


@quiet
def alternative(statistic: Statistic, settings: Settings, budget: float = BUDGET) -> Law:
    one_root = isinstance(statistic, RootStatistic) and statistic.p == 1
    if one_root and not isinstance(statistic, Independence):
        assert isinstance(statistic, RootStatistic)
        return law_from_tails(_one_root(statistic, statistic.effect[0]), statistic)
    if isinstance(statistic, OneSample):
        tails = inverted(statistic.complex_value, statistic, statistic.p)
    elif isinstance(statistic, TwoGroups) and statistic.p <= 2:
        tails = _variance_ratios(statistic)
    elif isinstance(statistic, Wilks) or (isinstance(statistic, TwoGroups) and statistic.one_sided):
        tails = _zonal(statistic, budget)
    elif isinstance(statistic, RootStatistic):
        raise Unavailable("its power is known exactly only where there is one root")
    else:
        raise Unavailable(
            "its power is known exactly only for two groups, with one or two outcomes or with "
            "all variance ratios on one side of 1"
        )
    return law_from_tails(tails, statistic, cgf_law(statistic).quantile)


def _method(budget: float) -> Method:
    source = "Muirhead, 1982, Aspects of Multivariate Statistical Theory"
    law = partial(alternative, budget=budget)
    return Method("exact", "exact distribution", source, null, law, error=ERROR)


EXACT, BRISK_EXACT, QUICK_EXACT = _method(BUDGET), _method(0.3), _method(0.03)
