"""What every method offers: a null law, an alternative law, and a power with its error."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Array, Tails, quiet
from ..core.roots import find_roots
from ..progress import track
from ..statistics.base import Statistic, WithCgf

TailFunction = Callable[[Array, Array], Tails]
QuantileFunction = Callable[[Array, Array], Array]

CGF_TOLERANCE, SIMULATION_TOLERANCE = 5e-4, 2e-3
DEFAULT_SEED = 2005


@dataclass(frozen=True)
class Settings:
    tolerance: float | None = None
    draws: int | None = None
    seed: int = DEFAULT_SEED

    def tolerance_for(self, statistic: Statistic) -> float:
        default = CGF_TOLERANCE if isinstance(statistic, WithCgf) else SIMULATION_TOLERANCE
        return self.tolerance or default


class Law(NamedTuple):
    """``tails(y, rows)``, and ``quantile(normal score, rows)``. A failure is NaN."""

    tails: TailFunction
    quantile: QuantileFunction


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


def law_from_tails(
    tails: TailFunction, statistic: Statistic, guess: QuantileFunction | None = None
) -> Law:
    """Quantiles by searching the tails, from ``guess`` or else from the χ² limit."""

    @quiet
    def quantile(score: Array, rows: Array) -> Array:
        mean = statistic.df + statistic.take(rows).noncentrality
        steepness, top = np.sqrt(mean / 2), np.log(statistic.ceiling[rows]).clip(max=600)
        start = np.minimum(np.log(mean) + np.clip(score / steepness, -5, 1), top - 0.1)
        if guess:
            guessed = np.log(guess(score, rows))
            start = np.where(np.isfinite(guessed), guessed, start)
        missed = np.full(len(rows), np.inf)

        def mismatch(log_y: Array, active: Array) -> tuple[Array, Array]:
            missed[active] = tails(np.exp(log_y), rows[active]).score - score[active]
            return missed[active], steepness[active]

        log_y = find_roots(mismatch, start, -200.0, top, tolerance=1e-8, secant=True)
        return np.where(np.abs(missed) < 1e-3, np.exp(log_y), np.nan)

    return Law(tails, quantile)


def design_by_design(tails: Callable[[Array, int], Tails]) -> TailFunction:
    """Batch a function that takes several points but one design."""

    def batched(y: Array, rows: Array) -> Tails:
        lower, upper = np.empty(len(y)), np.empty(len(y))
        designs = sorted(set(rows.tolist()))
        for row in track(designs, len(designs), "Designs"):
            lower[rows == row], upper[rows == row] = tails(y[rows == row], row)
        return Tails(lower, upper)

    return batched
