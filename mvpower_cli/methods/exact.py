"""The exact laws that statistics offer, within a budget of work."""

from ..core.arrays import quiet
from .base import Method, exact_null

ERROR = 1e-7
BUDGET = 10.0
"""The most work that one design may take, in nominal seconds."""


def _method(budget: float) -> Method:
    return Method(
        "exact",
        "exact distribution",
        "Muirhead, 1982, Aspects of Multivariate Statistical Theory",
        exact_null,
        quiet(lambda statistic, _: statistic.exact_alternative(budget)),
        error=ERROR,
        preposition="from the",
        failure="--method exact would pass its budget here: the effect is too large or has too "
        "many directions. Use --method auto, which states its error, or --method simulation.",
    )


EXACT, BRISK_EXACT, QUICK_EXACT = _method(BUDGET), _method(0.3), _method(0.03)
