"""The methods and the null laws by name, and how ``auto`` chooses among them."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..core.arrays import as_probability
from ..errors import Unavailable
from ..statistics.bartlett import TwoGroups
from ..statistics.base import LikelihoodRatio, Statistic
from ..statistics.linear import RootStatistic
from . import exact, simulation, smoothed
from .base import Law, LawMaker, Method, Power, Request, Settings
from .chi_square_expansions import SUGIURA, SUGIURA_FUJIKOSHI, SUGIURA_NEAR, sugiura_null
from .kulp_nagarsenker import KULP_NAGARSENKER
from .ladder import Best, climb
from .laplace import LAPLACE
from .noncentral_f import MULLER_PETERSON, OBRIEN_SHIEH
from .packaged import F_LAWS, box_null, f_null
from .saddlepoint import SADDLEPOINT
from .sampling import Stream, affordable_draws


def _simulated_law(statistic: Statistic, settings: Settings, stream: Stream) -> Law:
    if isinstance(statistic, RootStatistic) and not isinstance(statistic, LikelihoodRatio):
        return smoothed.law(statistic, settings, stream)
    return simulation.law(statistic, settings, stream)


def best_null(statistic: Statistic, settings: Settings) -> Law:
    if null_is_simulated(statistic):
        return _simulated_law(statistic, settings, Stream.NULL)
    return exact.null(statistic, settings)


def null_is_simulated(statistic: Statistic) -> bool:
    try:
        exact.null(statistic, Settings())
    except Unavailable:
        return True
    return False


def _simulated_power(statistic: Statistic, request: Request) -> Power:
    if isinstance(statistic, RootStatistic) and not isinstance(statistic, LikelihoodRatio):
        return smoothed.power(statistic, request)
    return simulation.power(statistic, request)


SIMULATION = Method(
    "simulation",
    "simulation",
    "seeded draws of Wishart matrices; Muirhead, 1982, Theorem 3.2.14",
    best_null,
    partial(_simulated_law, stream=Stream.ALTERNATIVE),
    _simulated_power,
)

METHODS = {
    method.name: method
    for method in (
        exact.EXACT,
        SADDLEPOINT,
        LAPLACE,
        SIMULATION,
        OBRIEN_SHIEH,
        MULLER_PETERSON,
        SUGIURA_FUJIKOSHI,
        KULP_NAGARSENKER,
        SUGIURA,
        SUGIURA_NEAR,
    )
}

NULL_LAWS: dict[str, LawMaker] = {
    **{name: partial(f_null, name) for name in F_LAWS},
    "box": box_null,
    "saddlepoint": SADDLEPOINT.null,
    "sugiura": sugiura_null,
}


def _cheapest_first(statistic: Statistic) -> list[Method]:
    if statistic.p == 1:
        return [exact.QUICK_EXACT, SADDLEPOINT, LAPLACE, exact.EXACT]
    if isinstance(statistic, TwoGroups) and statistic.p > 2:
        return [SADDLEPOINT, LAPLACE, exact.EXACT]  # Even its short series is slower than Laplace.
    return [SADDLEPOINT, exact.QUICK_EXACT, LAPLACE, exact.EXACT]


def _auto(statistic: Statistic, request: Request) -> Best:
    tolerance = request.settings.tolerance_for(statistic)
    best = climb(_cheapest_first(statistic), statistic, request, tolerance)
    # Simulate only where that is needed and can do better within its budget.
    draws = request.settings.draws or affordable_draws(statistic)
    reachable = 3 * np.sqrt((best.power * (1 - best.power) + 1 / draws) / draws)
    hopeless = best.error < 1.2 * np.maximum(reachable, tolerance / 2)
    needed = best.error > request.simulation_goal(statistic.rows, best.power, tolerance)
    request = replace(request, settings=replace(request.settings, tolerance=tolerance))
    best.improve(SIMULATION, statistic, request, (needed & ~hopeless) | np.isnan(best.power))
    return best


def evaluate(method: str, statistic: Statistic, request: Request) -> Best:
    """The power by a named method or ``auto``. It is NaN where that fails or leaves [0, 1]."""
    if method == "auto":
        return _auto(statistic, request)
    power, error, cut = METHODS[method].power(statistic, request)
    names = np.full(len(statistic), method, dtype=object)
    return Best(as_probability(power), np.minimum(error, 1), np.array(cut), names)
