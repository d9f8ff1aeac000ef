"""What a printed cell measures, computed afresh, with the range that would agree."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from ..catalog import ask
from ..core.arrays import Array
from ..methods import simulation
from ..methods.base import Settings
from ..methods.choice import METHODS
from ..methods.sampling import Stream, affordable_draws
from ..planning.prepare import prepare
from ..statistics.base import Statistic
from ..statistics.laws.base import Law
from ..statistics.laws.chi_square_expansions import linear_expansion
from ..statistics.wilks import Wilks

THEIR_DRAWS, STANDARD_ERRORS = 10**6, 4
_MOST_DRAWS, _ALPHA = 200_000, 0.05
_FIRST = np.zeros(1, dtype=int)
Spec = dict[str, Any]


class Estimate(NamedTuple):
    value: float
    slack: float = 0.0
    """How far simulation error, or the rounding of an input, can move it."""


@dataclass
class Subject:
    """One design of a table."""

    options: Spec
    asked_draws: int | None
    settings: Settings

    @cached_property
    def statistic(self) -> Statistic:
        options = dict(self.options)
        plan = prepare(ask(options.pop("test"), options | {"quantiles": 0.5}))
        return plan.calculators[0].statistic(plan.cases(plan.design))

    @cached_property
    def sample(self) -> Array:
        draws = self.asked_draws or min(_MOST_DRAWS, affordable_draws(self.statistic) // 6)
        return simulation.sample(self.statistic, 0, self.settings.seed, Stream.ALTERNATIVE, draws)

    def slack(self, variance: float) -> float:
        """For the difference of their mean and ours, given the variance of one draw."""
        return STANDARD_ERRORS * float(np.sqrt(variance * (1 / THEIR_DRAWS + 1 / len(self.sample))))

    def percentiles(self, percent: str) -> Array:
        """Y at this simulated percentile of ln Λ, then at either end of its slack."""
        share = float(percent) / 100
        shares = share + self.slack(share * (1 - share)) * np.array([0, -1, 1])
        return np.quantile(self.sample, np.clip(1 - shares, 0, 1))

    def on_scale(self, y: Array) -> Array:
        return self.statistic.origin + self.statistic.unit * y

    def cumulants(self, order: float) -> tuple[float, float, float]:
        """The CGF of ln Λ and its two derivatives."""
        statistic = self.statistic.with_cgf()
        value, slope, curvature = statistic(order * statistic.unit, _FIRST)
        log_moment = value + order * statistic.origin
        return (
            log_moment.item(),
            self.on_scale(slope).item(),
            (statistic.unit**2 * curvature).item(),
        )

    def null(self, spec: Spec) -> Law:
        if "law" in spec:
            return self.statistic.approximate_null(spec["law"])
        return self.statistic.exact_null()

    def alternative(self, spec: Spec) -> Law:
        return METHODS[spec["method"]].alternative(self.statistic, self.settings)

    def cut(self, spec: Spec) -> Array:
        return self.null(spec).quantile(-ndtri([_ALPHA]), _FIRST)


def _spread(values: Array) -> Estimate:
    return Estimate(float(values[0]), float(np.abs(values - values[0]).max()))


def _cdf_at_percentile(subject: Subject, spec: Spec) -> Estimate:
    y = subject.percentiles(spec["at"])
    return _spread(100 * subject.alternative(spec).tails(y, _FIRST.repeat(3)).upper)


def _percentile(subject: Subject, spec: Spec) -> Estimate:
    y = subject.alternative(spec).quantile(-ndtri([float(spec["at"]) / 100]), _FIRST)
    return Estimate(subject.on_scale(y).item())


def _simulated_moment(subject: Subject, spec: Spec) -> Estimate:
    """The variance comes from the CGF, since the draws seldom reach the tail that sets it."""
    order = float(spec["at"])
    variance = np.exp(subject.cumulants(2 * order)[0]) - np.exp(2 * subject.cumulants(order)[0])
    mean = np.exp(order * subject.on_scale(subject.sample)).mean()
    return Estimate(float(mean), subject.slack(variance))


def _power(subject: Subject, spec: Spec) -> Estimate:
    cut, statistic = subject.cut(spec), subject.statistic
    if "order" in spec:
        expansion = linear_expansion(cast(Wilks, statistic), 0)
        tails = expansion.tails(cut, statistic.df, int(spec["order"]))
        return Estimate(tails.upper.item())
    return Estimate(subject.alternative(spec).tails(cut, _FIRST).upper.item())


def _null_tail(subject: Subject, spec: Spec, lower: bool) -> Estimate:
    values = float(spec["at"]) + float(spec.get("rounded_to", 0)) * np.array([0, -0.5, 0.5])
    tails = subject.null(spec).tails(values / subject.statistic.unit, _FIRST.repeat(3))
    return _spread(tails.lower if lower else tails.upper)


def _null_quantile(subject: Subject, spec: Spec) -> Estimate:
    shares = float(spec["at"]) + float(spec.get("rounded_to", 0)) * np.array([0, -0.5, 0.5])
    return _spread(subject.on_scale(subject.null(spec).quantile(ndtri(shares), _FIRST.repeat(3))))


MEASURES: dict[str, Callable[[Subject, Spec], Estimate]] = {
    "cdf-at-percentile": _cdf_at_percentile,
    "percentile": _percentile,
    "simulated-percentile": lambda s, spec: _spread(s.on_scale(s.percentiles(spec["at"]))),
    "moment": lambda s, spec: Estimate(float(np.exp(s.cumulants(float(spec["at"]))[0]))),
    "simulated-moment": _simulated_moment,
    "mean": lambda s, _: Estimate(s.cumulants(0)[1]),
    "sd": lambda s, _: Estimate(s.cumulants(0)[2] ** 0.5),
    "power": _power,
    "lambda-point": lambda s, spec: Estimate(np.exp(s.on_scale(s.cut(spec))).item()),
    "point": lambda s, spec: Estimate(s.cut(spec).item()),
    "corrected-point": lambda s, spec: Estimate(
        (s.statistic.likelihood_ratio().box_factor * s.cut(spec)).item()
    ),
    "null-upper": lambda s, spec: _null_tail(s, spec, lower=False),
    "null-cdf": lambda s, spec: _null_tail(s, spec, lower=True),
    "null-quantile": _null_quantile,
}
