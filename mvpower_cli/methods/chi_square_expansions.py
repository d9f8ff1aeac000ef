"""The χ² expansions of Sugiura and Fujikoshi (1969) and Sugiura (1973).

Each gives the log of its characteristic function by order, derived from the exact moments, in
w = 1/(1 − 2it); multiplying out gives the papers' coefficients.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.arrays import Array, Tails
from ..core.chi_ratio import chi_square_tails
from ..errors import Unavailable
from ..statistics.bartlett import TwoGroups
from ..statistics.base import LikelihoodRatio, Statistic
from ..statistics.one_sample import OneSample
from ..statistics.wilks import Independence, Wilks
from . import exact
from .base import Law, Method, Settings, design_by_design, law_from_tails
from .packaged import box_factor
from .series import CellSums, Series, W, chi_square_point, exponential, mixed_tails


class Expansion(NamedTuple):
    """factor·Y is χ² with this noncentrality, times exp(Σ logs)."""

    factor: float
    noncentrality: float
    logs: Series

    def tails(self, y: Array, df: float, order: int = 2) -> Tails:
        return mixed_tails(
            exponential(self.logs[:order]),
            lambda j: chi_square_tails(self.factor * y, df + 2 * j, self.noncentrality),
        )


def _null(statistic: LikelihoodRatio, row: int, order: int) -> Expansion:
    """Box's series. Sugiura corrects the scale for all but the one-sample tests."""
    design = statistic.take(np.array([row]))
    factor = np.ones(1) if isinstance(design, OneSample) else box_factor(design)
    logs = [design.null_cgf.box_term(k, factor).item() * (W**k - 1) for k in range(1, order + 1)]
    return Expansion(factor.item(), 0.0, logs)


def linear_expansion(statistic: Wilks, row: int) -> Expansion:
    """Sugiura and Fujikoshi's eq. 1.34 or, for independence, Sugiura's Theorem 4.1."""
    factor, _, (_, null) = _null(statistic, row, 2)
    m, offset = factor * statistic.n[row], (statistic.p + statistic.m + 1) / 4
    effect, random = statistic.effect[:, row], isinstance(statistic, Independence)
    v = m * effect / (1 + effect) / 2 if random else effect / 2
    sums, lead = CellSums.of(v, offset), 1 + random
    first = 2 * (lead - W) * sums.mean
    second = 2 * ((lead - W) ** 2 * sums.variance - (lead - W**2) * sums.mean_of_squares)
    if random:  # From |I − P²| to the power m/2 + offset.
        first -= (v * (v + 2 * offset)).sum()
        second -= (v * v * (4 * v / 3 + 2 * offset)).sum()
    return Expansion(factor, 2 * v.sum(), [first / m, second / m**2 + null])


def _two_groups(statistic: TwoGroups, row: int) -> Expansion:
    """Theorem 5.1."""
    factor, _, (_, null) = _null(statistic, row, 2)
    n, excess = statistic.n[row], np.expm1(statistic.effect[:, row])
    (share1, share2), m = statistic.group_df[:, row] / n, factor * n
    s1, s2, s3 = (float((excess**power).sum()) for power in (1, 2, 3))
    second = (n - m) * s2 * (1 - W) / 4 - (s1 * s1 + s2) * W / 4
    second += m * s3 * ((1 - 2 * share1) * W + share1 - 2) / 6
    step = share1 * share2 * (W - 1)
    return Expansion(factor, 0.0, [step * m * s2 / 4, step * second + null])


def _one_sample(statistic: OneSample, row: int, near: bool) -> Expansion:
    """Theorems 2.1 and 3.2, for γ = 1 if ``near`` and else γ = ½."""
    null, n, step = _null(statistic, row, 2).logs, statistic.n[row], W - 1
    excess, shift = np.expm1(statistic.effect[:, row]), statistic.shift[:, row]
    by_power = []
    for k in (2, 3, 4):
        spread = float((excess**k).sum()) / k * ((step ** (k - 1) + (-1) ** k) // W)
        mean = float((shift**2 * excess ** (k - 2)).sum()) * step ** (k - 2)
        by_power.append(n / 2 * step * (spread + mean))
    if near:
        return Expansion(1.0, 0.0, [by_power[0] + null[0], by_power[1] + null[1]])
    return Expansion(1.0, -2 * float(by_power[0](0)), [by_power[1], by_power[2] + null[0]])


def _law(statistic: Statistic, expand: Callable[[int], Expansion]) -> Law:
    tails = design_by_design(lambda y, row: expand(row).tails(y, statistic.df))
    return law_from_tails(tails, statistic)


def _sugiura_fujikoshi(statistic: Statistic, settings: Settings) -> Law:
    if type(statistic) is not Wilks:
        raise Unavailable("it is for Wilks' Λ of a linear hypothesis")
    return _law(statistic, partial(linear_expansion, statistic))


def _sugiura(statistic: Statistic, settings: Settings) -> Law:
    if isinstance(statistic, Independence):
        return _law(statistic, partial(linear_expansion, statistic))
    if isinstance(statistic, TwoGroups):
        return _law(statistic, partial(_two_groups, statistic))
    if isinstance(statistic, OneSample):
        return _law(statistic, partial(_one_sample, statistic, near=False))
    raise Unavailable("it is for blockind, covariance, and bartlett with two groups")


def _sugiura_near(statistic: Statistic, settings: Settings) -> Law:
    if not isinstance(statistic, OneSample):
        raise Unavailable("it is for the one-sample covariance tests")
    return _law(statistic, partial(_one_sample, statistic, near=True))


def sugiura_null(statistic: Statistic, settings: Settings) -> Law:
    """The percentage points of eqs. 2.14 and 5.11, and the null expansions that they invert."""
    if not isinstance(statistic, LikelihoodRatio):
        raise Unavailable("it is for likelihood-ratio statistics only")
    order, df = 3 if isinstance(statistic, OneSample) else 4, statistic.df

    def point(row: int, u: float) -> float:
        factor, _, logs = _null(statistic, row, order)
        return chi_square_point(exponential(logs), df, u) / factor if factor > 0 else np.nan

    def quantile(score: Array, rows: Array) -> Array:
        points = np.array(list(map(point, rows, special.chdtri(df, special.ndtr(-score)))))
        return np.where(points > 0, points, np.nan)

    tails = design_by_design(lambda y, row: _null(statistic, row, order).tails(y, df, order))
    return Law(tails, quantile)


SUGIURA_FUJIKOSHI = Method(
    "sugiura-fujikoshi",
    "Sugiura–Fujikoshi χ² expansion",
    "Sugiura and Fujikoshi, 1969, Annals of Mathematical Statistics 40, 942–952",
    exact.null,
    _sugiura_fujikoshi,
)
_SOURCE = "Sugiura, 1973, Annals of Statistics 1, 718–728"
SUGIURA = Method("sugiura", "Sugiura's local expansion", _SOURCE, sugiura_null, _sugiura)
SUGIURA_NEAR = Method(
    "sugiura-near", "Sugiura's near-null expansion", _SOURCE, sugiura_null, _sugiura_near
)
