"""The F and χ² approximations to null laws that statistics packages and the papers use."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.arrays import Array, Tails, quiet
from ..core.chi_ratio import ratio_quantile, ratio_tails
from ..errors import Unavailable
from ..statistics.base import LikelihoodRatio, Statistic
from ..statistics.linear import RootStatistic
from ..statistics.traces import Hotelling, Pillai, Roy
from ..statistics.wilks import Wilks
from .base import Law, Settings

_Link = tuple[Callable[[Array], Array], Callable[[Array], Array]]
_EXPONENTIAL: _Link = np.expm1, np.log1p
_ODDS: _Link = lambda v: np.minimum(v / np.maximum(1 - v, 0), 1e300), lambda r: r / (1 + r)
_LINEAR: _Link = np.asarray, np.asarray


class FLaw(NamedTuple):
    """link(Y / scale) is taken to be F·df1/df2. Where it is not defined, df2 is NaN."""

    df1: Array
    df2: Array
    scale: Array
    link: _Link

    @classmethod
    def of(cls, df1: Array | float, df2: Array, scale: Array, link: _Link) -> "FLaw":
        return cls(df1 + 0 * df2, np.where(df2 > 0, df2, np.nan), scale, link)

    @quiet
    def ratio(self, y: Array, rows: Array) -> Array:
        return np.minimum(self.link[0](y / self.scale[rows]), 1e300)

    def null(self) -> Law:
        def tails(y: Array, rows: Array) -> Tails:
            return ratio_tails(self.ratio(y, rows), self.df1[rows], self.df2[rows])

        @quiet
        def quantile(score: Array, rows: Array) -> Array:
            ratio = ratio_quantile(score, self.df1[rows], self.df2[rows])
            return self.scale[rows] * self.link[1](ratio)

        return Law(tails, quantile)


def rao_root(statistic: RootStatistic) -> float:
    p, m = statistic.p, statistic.m
    return 1.0 if p == 1 else float(np.sqrt((p * p * m * m - 4) / (p * p + m * m - 5)))


def _rao(s: RootStatistic) -> FLaw:
    root = rao_root(s)
    df2 = root * (s.n - (s.p - s.m + 1) / 2) - (s.df - 2) / 2
    return FLaw.of(s.df, df2, s.n * root, _EXPONENTIAL)


def _pillai(s: RootStatistic) -> FLaw:
    return FLaw.of(s.df, s.p * s.n, s.p * s.n, _ODDS)


def _muller_1(s: RootStatistic) -> FLaw:
    """Muller 1998, eqs. 2.8 and 2.9."""
    n, a, b = s.n, s.m, s.p
    df2 = (a * b + 2) * n * (n + a - b) / (n * (a + 1 + b) + a * a + a - 2)
    return FLaw.of(s.df, df2, n * (a * b + df2) / (n + a), _ODDS)


def _muller_2(s: RootStatistic) -> FLaw:
    """Muller 1998, eq. 2.14: Pillai's degrees of freedom, both times K."""
    total = s.n + s.m
    k = (s.p * (total + 2) * (total - 1) / (total - s.p) - 2) / (s.p * total)
    return FLaw.of(k * s.df, k * s.p * s.n, s.p * s.n, _ODDS)


def _pillai_samson(s: RootStatistic) -> FLaw:
    return FLaw.of(s.df, s.p * (s.n - s.p - 1) + 2, s.p * s.n, _LINEAR)


@quiet
def _mckeon(s: RootStatistic) -> FLaw:
    """It matches two moments, so it needs n ≥ p + 3."""
    if s.p == 1:
        return _pillai_samson(s)
    spare = np.where(s.n >= s.p + 3, s.n - s.p, np.nan)
    df2 = 4 + (s.df + 2) * spare * (spare - 3) / (s.n * (s.p + s.m + 1) - s.m - (s.p + 1) ** 2 + 2)
    return FLaw.of(s.df, df2, s.n * (df2 - 2) / (spare - 1), _LINEAR)


def _roy_bound(s: RootStatistic) -> FLaw:
    return FLaw.of(s.m, s.n, s.n, _LINEAR)


F_LAWS: dict[str, tuple[type[RootStatistic], Callable[[RootStatistic], FLaw]]] = {
    "rao": (Wilks, _rao),
    "pillai": (Pillai, _pillai),
    "muller-1": (Pillai, _muller_1),
    "muller-2": (Pillai, _muller_2),
    "mckeon": (Hotelling, _mckeon),
    "pillai-samson": (Hotelling, _pillai_samson),
    "roy-bound": (Roy, _roy_bound),
}


def f_law(name: str, statistic: Statistic) -> FLaw:
    kind, make = F_LAWS[name]
    if not isinstance(statistic, kind):
        raise Unavailable(f"it is for {kind.title} only")
    return make(statistic)


def f_null(name: str, statistic: Statistic, settings: Settings) -> Law:
    return f_law(name, statistic).null()


def box_factor(statistic: Statistic) -> Array:
    if not isinstance(statistic, LikelihoodRatio):
        raise Unavailable("it is for likelihood-ratio statistics only")
    factor = statistic.null_cgf.box_factor()
    return np.where(factor > 0, factor, np.nan)


def box_null(statistic: Statistic, settings: Settings) -> Law:
    factor, df = box_factor(statistic), statistic.df

    def tails(y: Array, rows: Array) -> Tails:
        return Tails(special.chdtr(df, factor[rows] * y), special.chdtrc(df, factor[rows] * y))

    return Law(tails, lambda score, rows: special.chdtri(df, special.ndtr(-score)) / factor[rows])
