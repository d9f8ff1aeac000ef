"""What every method offers: a null law, an alternative law, and a power with its error."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Array
from ..statistics.base import Statistic
from ..statistics.laws.base import Law

SIMULATION_TOLERANCE = 2e-3
DEFAULT_SEED = 2005


@dataclass(frozen=True)
class Settings:
    tolerance: float | None = None
    draws: int | None = None
    seed: int = DEFAULT_SEED

    def tolerance_for(self, statistic: Statistic) -> float:
        return self.tolerance or statistic.tolerance


@dataclass(frozen=True)
class Request:
    """The power wanted for each design of a batch."""

    alpha: Array
    settings: Settings
    cut: Array | None = None
    """The cut-off on Y, if it is not the method's own."""
    target: Array | None = None
    """A search needs to know on which side of this the power lies."""
    probing: bool = False
    """A method may stop as soon as it knows the side."""

    def take(self, rows: Array) -> "Request":
        cut, target = (None if array is None else array[rows] for array in (self.cut, self.target))
        return replace(self, alpha=self.alpha[rows], cut=cut, target=target)

    def simulation_goal(self, rows: Any, power: Any, tolerance: float) -> Any:
        """The error at which a simulation may stop."""
        if self.target is None:
            return tolerance
        margin = np.maximum(np.abs(power - self.target[rows]), tolerance / 2)
        return margin if self.probing else np.minimum(margin, tolerance)


class Power(NamedTuple):
    """``error`` is NaN where no bound is known."""

    power: Array
    error: Array
    cut: Array


LawMaker = Callable[[Statistic, Settings], Law]


@dataclass(frozen=True)
class Method:
    """The law makers raise ``Unavailable`` for a statistic that they do not cover."""

    name: str
    title: str
    source: str
    null: LawMaker
    alternative: LawMaker
    bounded_power: Callable[[Statistic, Request], Power] | None = None
    error: float = np.nan
    preposition: str = "by the"
    """What leads into its title in a sentence."""
    failure: str = (
        "--method {name} has broken down with {size}: it gives no probability between 0 and 1. "
        "Use --method auto."
    )

    @property
    def is_bounded(self) -> bool:
        return self.bounded_power is not None or bool(np.isfinite(self.error))

    def power(self, statistic: Statistic, request: Request) -> Power:
        if self.bounded_power:
            return self.bounded_power(statistic, request)
        alternative = self.alternative(statistic, request.settings)
        cut = cut_off(self.null, statistic, request)
        power = alternative.tails(cut, statistic.rows).upper
        return Power(power, np.full(len(cut), self.error), cut)


def distinct_tests(statistic: Statistic, alpha: Array) -> tuple[Array, Array]:
    """A row for each different pair of null law and α, and for every row the index of its pair."""
    keys = np.vstack([statistic.null_key, alpha])
    order = np.lexsort(keys)
    starts = np.append(True, (np.diff(keys[:, order], axis=1) != 0).any(axis=0))
    index = np.empty(len(alpha), dtype=np.int64)
    index[order] = starts.cumsum() - 1
    return order[starts], index


def cut_off(null: LawMaker, statistic: Statistic, request: Request) -> Array:
    if request.cut is not None:
        return request.cut
    rows, index = distinct_tests(statistic, request.alpha)
    law = null(statistic.take(rows), request.settings)
    return law.quantile(-ndtri(request.alpha[rows]), np.arange(len(rows)))[index]


def exact_null(statistic: Statistic, settings: Settings) -> Law:
    return statistic.exact_null()
