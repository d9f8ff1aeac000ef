"""The methods and the null laws by name, and how ``auto`` chooses among them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import as_probability
from ..errors import Unavailable
from ..statistics.base import Statistic
from ..statistics.laws.base import Law
from . import exact, simulation, smoothed
from .base import Method, Request, Settings
from .classical import CLASSICAL
from .ladder import Best, climb
from .laplace import LAPLACE
from .lattice import LATTICE
from .saddlepoint import SADDLEPOINT, SECOND_ORDER
from .sampling import Stream, affordable_draws


def _simulator(statistic: Statistic) -> Any:
    return smoothed if statistic.has_shape else simulation


def _simulated_law(statistic: Statistic, settings: Settings, stream: Stream) -> Law:
    under = statistic.without_effect() if stream is Stream.NULL else statistic
    return _simulator(statistic).law(under, settings, stream)


def best_null(statistic: Statistic, settings: Settings) -> Law:
    try:
        return statistic.exact_null()
    except Unavailable:
        return _simulated_law(statistic, settings, Stream.NULL)


SIMULATION = Method(
    "simulation",
    "simulation",
    "seeded draws of Wishart matrices; Muirhead, 1982, Theorem 3.2.14",
    best_null,
    partial(_simulated_law, stream=Stream.ALTERNATIVE),
    lambda statistic, request: _simulator(statistic).power(statistic, request),
    preposition="by",
    failure="No method reaches --alpha {alpha:g} for this design, as a simulated cut-off needs "
    "draws beyond it. Raise --alpha or --draws, or use --critical approximate.",
)
METHODS = {
    method.name: method
    for method in (exact.EXACT, SADDLEPOINT, SECOND_ORDER, LAPLACE, LATTICE, SIMULATION, *CLASSICAL)
}
IN_ALL = [name for name in METHODS if name not in ("g-power", "edgeworth", "sugiura-1974")]
"""Those of ``--method all``."""
NULL_LAWS = {
    "rao": "Rao's F",
    "pillai": "Pillai's F",
    "muller-1": "Muller's first F",
    "muller-2": "Muller's second F",
    "mckeon": "McKeon's F",
    "pillai-samson": "Pillai and Samson's F",
    "roy-bound": "the F bound for Roy's root",
    "nominal": "the F law that the test refers to",
    "box": "Box's χ²",
    "box-f": "Box's F",
    "saddlepoint": SADDLEPOINT.title,
    "sugiura": METHODS["sugiura"].title,
}
"""The titles of the laws that statistics list in ``null_laws``."""


_CHEAPEST_FIRST = (exact.QUICK_EXACT, SECOND_ORDER, LAPLACE, exact.SLOW_EXACT, LATTICE)


def _auto(statistic: Statistic, request: Request) -> Best:
    best = climb(_CHEAPEST_FIRST, statistic, request, request.settings.tolerance_for(statistic))
    tolerance = request.settings.simulated_tolerance(statistic.simulated_tolerance)
    # Simulate only where that is needed and can do better within its budget.
    draws = request.settings.draws or affordable_draws(statistic)
    reachable = 3 * np.sqrt((best.power * (1 - best.power) + 1 / draws) / draws)
    hopeless = best.error < 1.2 * np.maximum(reachable, tolerance / 2)
    needed = best.error > request.simulation_goal(statistic.rows, best.power, tolerance)
    request = replace(request, settings=replace(request.settings, tolerance=tolerance, share=1))
    best.improve(SIMULATION, statistic, request, (needed & ~hopeless) | np.isnan(best.power))
    return best


def evaluate(method: str, statistic: Statistic, request: Request) -> Best:
    """The power by a named method or ``auto``. It is NaN where that fails or leaves [0, 1]."""
    if method == "auto":
        return _auto(statistic, request)
    power, error, cut = METHODS[method].power(statistic, request)
    names = np.full(len(statistic), method, dtype=object)
    return Best(as_probability(power), np.minimum(error, 1), np.array(cut), names)
