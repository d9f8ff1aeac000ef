"""``--solve-for``: one outer search over the variants of a question, for an option's value."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..advice import Advice
from ..errors import InputError, listed
from ..notes import answers as notes
from ..reading import options as o
from ..reading.matrices import Pattern
from ..reading.matrix import Matrix
from ..reading.option import key_of
from ..reading.question import Question
from ..wording.labels import option_noun
from .plan import Plan, Solved
from .variants import variable_option

_SHARES = (o.DROPOUT, o.ICC, o.MISSED, o.CLUSTER_DROPOUT, o.R, o.R2, o.RHO, o.ETA2, o.PARTIAL_ETA2)
_CORRELATIONS = (
    o.CORR,
    o.OUTCOME_CORR,
    o.CLUSTER_CORR,
    o.COVARIATE_CORR,
    o.SLOPE_CORR,
    o.NULL_R,
    o.BASELINE_CORR,
)
_ROUGH, _MOST_STEPS = 5e-3, 40


class _Point(NamedTuple):
    value: float
    power: float
    """NaN where the question cannot be asked."""
    error: float


class _Search:
    def __init__(self, question: Question, plan_of: Callable[[Question], Plan]) -> None:
        self.question, self.plan_of = question, plan_of
        name = key_of(question[o.SOLVE_FOR])
        is_a_group = name == o.GROUP_SIZES.name
        self.option = o.GROUP_SIZES if is_a_group else variable_option(question, name, o.SOLVE_FOR)
        if not is_a_group and self.option in (*o.ANY_SIZE, o.POWER):
            raise o.SOLVE_FOR.error(f"is not needed for {self.option}. Leave both out.")
        if name in question.varied:
            raise o.SOLVE_FOR.error(f"and {o.VARY} both name {self.option}. Keep one.")
        targets = question.need(o.POWER, f"the power that {o.SOLVE_FOR} must reach")
        if len(targets) > 1:
            raise o.POWER.error(f"takes one value with {o.SOLVE_FOR}. Try several with {o.VARY}.")
        if not question.has_any(*o.ANY_SIZE):
            sizes = [size for size in o.ANY_SIZE if size.name in question.options]
            raise o.SOLVE_FOR.error(f"needs a size, such as {listed(sizes[:2], 'or')}.")
        is_of_finishers = o.RETENTION.name not in question.options and not question.plan
        if self.option is o.DROPOUT and is_of_finishers and o.N_ENROLLED not in question:
            starting = Advice(
                {o.N_TOTAL.name: None, o.N_ENROLLED.name: question.written(o.N_TOTAL)}
            )
            raise o.SOLVE_FOR.error(
                f"dropout needs the people who start, in all. Give them as {o.N_ENROLLED}."
            ).advising(starting)
        self.target, self.noun = targets.item(), option_noun(self.option)
        self.is_whole = self.option.metavar == "N" or self.option in (o.CLUSTER_SIZE, o.GROUP_SIZES)
        clusters = question.peek(o.CLUSTER_SIZE) if is_a_group else None
        self.step = 1 if clusters is None else round(clusters.prod())
        self.fault: InputError | None = None

    def plan_at(self, value: float) -> Plan:
        option, question = self.option, self.question
        setting: Any = int(value) * self.step if self.is_whole else value
        stated, given = setting, question.peek(option)
        if option is o.GROUP_SIZES:
            stated = [*question.need(option, "all the groups but the last").tolist(), setting]
        elif isinstance(given, Pattern) and given.kind != "equal":
            raise o.SOLVE_FOR.error(
                f"finds one number, but {option} is a pattern. Remove {option}."
            )
        elif np.size(given.values if isinstance(given, Matrix) else np.array(given)) > 1:
            raise o.SOLVE_FOR.error(f"would put one number in the place of all of {option}.")
        varied = question.varied | {option.name: setting}
        parsed = question.options[option.name].parse(stated)
        plan = self.plan_of(question.variant(varied, {option.name: parsed}, [o.POWER]))
        if plan.case_count > 1 or not plan.unknown:
            raise o.SOLVE_FOR.error(
                f"needs one effect, one size and one level. Try several with {o.VARY}."
            )
        return plan

    def at(self, value: float, roughly: bool = False) -> _Point:
        """Of several tests, the least powerful."""
        try:
            plan = self.plan_at(value)
            each = [x.no_finer_than(_ROUGH) if roughly else x for x in plan.calculators]
            best = min((x.power(plan.cases(x.design)) for x in each), key=lambda x: x.power[0])
        except InputError as error:
            self.fault = error
            return _Point(value, np.nan, 0)
        return _Point(value, best.power.item(), np.nan_to_num(best.error.item()))

    def ladder(self) -> list[float]:
        """Values that span the option's range."""
        if self.is_whole:
            low = [0.0] * (self.option is o.COVARIATES)
            return (
                [*low, 1, 2, 8, 64, 1e5]
                if self.option.metavar == "LIST"
                else [*low, 1, 2, 4, 8, 64]
            )
        if self.option is o.ALPHA:
            return [1e-8, 1e-3, 0.05, 0.4]
        if self.option in (*_SHARES, *_CORRELATIONS):
            return [0, 0.25, 0.5, 0.75, 0.99]
        if self.option is o.CLUSTER_CV:
            return [0, 0.5, 1, 3]
        known: Any = (
            self.question.peek(x) for x in (self.option, o.DIFFERENCE, o.SD, o.HALF_WIDTH)
        )
        sizes = (np.abs(getattr(x, "values", x)).max() for x in known if x is not None)
        start = float(next((size for size in sizes if size), 1))
        return [start * 10.0**power for power in (-4, -1, 0, 1, 4)]

    def rises(self, points: list[_Point]) -> bool:
        """Whether the power rises with the option. It must move one way."""
        moves = [
            b.power - a.power
            for a, b in pairwise(points)
            if abs(b.power - a.power) > a.error + b.error + 1e-9
        ]
        found = listed(f"{x.power:.3f} at {x.value * self.step:g}" for x in points)
        if not moves and points[0].power > 1 - 1e-6:
            raise o.SOLVE_FOR.error(f"finds every {self.noun} enough. A smaller study would do.")
        if not moves:
            raise o.SOLVE_FOR.error(
                f"finds that the power does not depend on {self.option}: it is {found}."
            )
        if min(moves) < 0 < max(moves):
            raise o.SOLVE_FOR.error(
                f"finds no one answer, as the power does not move one way with {self.option}: it "
                f"is {found}. Look at several values with {o.VARY}."
            )
        return moves[0] > 0

    def between(self, short: _Point, enough: _Point, by_halves: bool) -> float:
        """Where the power's normal score should meet the target's; in logs, for a wide range."""
        ends = np.array([short.value, enough.value])
        low, high, wanted = ndtri([short.power, enough.power, self.target])
        share = 0.5 if by_halves or not -4 < low < high < 4 else (wanted - low) / (high - low)
        share = np.clip(share, 1e-4, 1 - 1e-4)
        value = (
            np.exp(np.log(ends) @ [1 - share, share])
            if ends.min() > 0
            else ends @ [1 - share, share]
        )
        if self.is_whole:
            return float(np.clip(round(value), ends.min() + 1, ends.max() - 1))
        return float(f"{value:.{7 if enough.error < 1e-5 else 4}g}")

    def narrowed(self, short: _Point, enough: _Point) -> _Point:
        """The weakest value that is enough."""
        sides: list[bool] = []
        for _ in range(_MOST_STEPS):
            gap = abs(enough.value - short.value)
            if gap <= (1 if self.is_whole else 2e-6 * abs(enough.value)):
                break
            point = self.at(self.between(short, enough, sides[-3:] in ([True] * 3, [False] * 3)))
            if not self.is_whole and abs(point.power - self.target) <= max(point.error / 2, 2e-6):
                return point
            sides.append(point.power >= self.target)
            short, enough = (short, point) if sides[-1] else (point, enough)
        return enough

    def solved(self, ladder: Sequence[float]) -> Plan:
        points = [self.at(value, roughly=True) for value in ladder or self.ladder()]
        known = [point for point in points if np.isfinite(point.power)]
        if not known:
            raise self.fault or o.SOLVE_FOR.error(f"finds no power at any {self.noun}.")
        rises = self.rises(known)
        points = [
            self.at(x.value) if abs(x.power - self.target) < x.error else x
            for x in (points if rises else points[::-1])
        ]
        place = next((i for i, x in enumerate(points) if x.power >= self.target), None)
        if place is None:
            best = max(known, key=lambda x: x.power)
            raise o.SOLVE_FOR.error(
                f"finds no {self.noun} that gives a power of {self.target:g}. The ceiling is "
                f"{best.power:.3f}, at {best.value * self.step:,g}. Raise the size or the effect."
            )
        if not place and not self.is_whole:
            raise o.SOLVE_FOR.error(
                f"finds every {self.noun} enough: at {points[0].value:g} the power is still "
                f"{points[0].power:.3f}. A smaller study would do."
            )
        value = self.narrowed(points[place - 1], points[place]).value if place else points[0].value
        near = [self.at(value + step) for step in (-1, 1)] if self.is_whole else []
        others = {int(x.value) * self.step: x.power for x in near if np.isfinite(x.power)}
        plan = self.plan_at(value)
        if len(plan.calculators) > 1:
            plan.notes.append(notes.solved_for_the_weakest())
        return replace(plan, solved=Solved(self.option, self.target, rises, others))


def solved_plan(
    question: Question, plan_of: Callable[[Question], Plan], ladder: Sequence[float] = ()
) -> Plan:
    """``ladder`` has values that span the option's range, if that is not its usual one."""
    return _Search(question, plan_of).solved(ladder)
