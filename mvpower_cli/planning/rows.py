"""A solution becomes rows of results, with notes on whatever is doubtful in it."""

from itertools import repeat
from typing import Any

import numpy as np

from .. import phrases
from ..core.arrays import Array
from ..design.sizes import enrolled
from ..errors import InputError
from ..methods.choice import METHODS
from ..results import RESULT_KEYS, Answer, Result
from ..statistics.bartlett import BoxM
from ..statistics.base import Statistic
from .calculator import Calculator
from .distributions import optional
from .plan import Plan
from .search import Solution


def _whole(values: Array) -> list[Any]:
    return values.astype(np.int64).tolist()


def _answer_columns(calculator: Calculator, solution: Solution) -> dict[str, Any]:
    sizes, best, people = solution.cases.sizes, solution.best, calculator.model.counts_people
    return {
        "n_total": _whole(sizes.sum(axis=0)) if people else repeat(None),
        "group_sizes": _whole(sizes.T) if people else repeat(None),
        "scale": solution.cases.scale.tolist(),
        "power": optional(best.power),
        "error": optional(np.where(np.isnan(best.power), np.nan, best.error)),
    }


def brief_answers(calculator: Calculator, solution: Solution) -> list[Answer | None]:
    columns, cases = _answer_columns(calculator, solution), solution.cases
    if f2 := calculator.model.facts(calculator.statistic(cases), cases.sizes).get("f2"):
        columns["f2"] = f2
    answers: list[Any] = [
        dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=False)
    ]
    return [None if answer["power"] is None else answer for answer in answers]


def make_rows(
    plan: Plan, calculator: Calculator, solution: Solution, statistic: Statistic
) -> list[Result]:
    model, cases, best = calculator.model, solution.cases, solution.best
    constants = {
        "name": plan.question.get("name"),
        "test": plan.question.test,
        "statistic": calculator.statistic_name,
        "outcomes": model.outcomes,
        "hypothesis_df": model.hypothesis_df,
        "hypothesis": plan.design.words.hypothesis,
        "solved_for": plan.unknown,
    }
    columns: dict[str, Any] = {key: repeat(value) for key, value in constants.items()}
    columns |= _answer_columns(calculator, solution)
    columns |= {
        "method": np.where(best.method == "", calculator.method, best.method).tolist(),
        "alpha": cases.alpha.tolist(),
        "error_df": _whole(model.error_df(cases.sizes)),
        "critical_value": optional(statistic.origin + statistic.unit * best.cut),
        "notes": map(list, repeat(plan.notes)),
    }
    if plan.unknown:
        columns |= model.facts(statistic, cases.sizes)
    if "power" in plan.axes:
        columns["target_power"] = cases.target.tolist()
    if isinstance(statistic, BoxM):
        columns["critical_m"] = optional(best.cut)
    if "dropout" in plan.question and model.counts_people:
        sizes = enrolled(cases.sizes, plan.question.get("dropout"))
        columns["n_enrol"], columns["enrol_sizes"] = _whole(sizes.sum(axis=0)), _whole(sizes.T)
    if solution.neighbours:
        pairs = zip(*(brief_answers(calculator, near) for near in solution.neighbours), strict=True)
        columns["neighbours"] = [[answer for answer in pair if answer] for pair in pairs]
    used = RESULT_KEYS[: 1 + max(map(RESULT_KEYS.index, columns))]
    return list(map(Result, *(columns.get(key, repeat(None)) for key in used)))


def _failure(plan: Plan, calculator: Calculator, row: Result, unreachable: bool) -> str:
    where = phrases.size(row.group_sizes, row.error_df)
    if unreachable and plan.unknown == "size":
        return (
            f"--power {row.target_power:g} is not reached with {row.n_total:,} people, the limit "
            "of a search. Check the effect and its units."
        )
    if unreachable:
        return (
            f"No scale of this effect gives --power {row.target_power:g} with {where}. "
            "Raise the size."
        )
    if calculator.critical != "exact" and row.critical_value is None and plan.unknown != "size":
        return (
            f"--critical {calculator.critical} is not defined with {where}. Use --critical exact."
        )
    if calculator.method == "exact":
        return (
            "--method exact would pass its budget here: the effect is too large or has too many "
            "directions. Use --method auto, which states its error, or --method simulation."
        )
    if calculator.method in ("auto", "simulation"):
        return (
            f"No method reaches --alpha {row.alpha:g} for this design, as a simulated cut-off "
            "needs draws beyond it. Raise --alpha or --draws, or use --critical approximate."
        )
    return (
        f"--method {calculator.method} has broken down with {where}: it gives no probability "
        "between 0 and 1. Use --method auto."
    )


def flag_doubts(
    plan: Plan, calculator: Calculator, solution: Solution, rows: list[Result], tolerance: float
) -> None:
    """An approximation may break down in some rows of a sweep. Any other failure ends the run."""
    best, target, method = solution.best, solution.cases.target, METHODS.get(calculator.method)
    bounded = method is None or method.bounded_power is not None or np.isfinite(method.error)
    for index in np.flatnonzero(np.isnan(best.power)).tolist():
        message = _failure(plan, calculator, rows[index], solution.unreachable[index])
        if not plan.compares_all and (bounded or plan.unknown != "power"):
            raise InputError(message)
        rows[index].notes.append(message)
    doubts = []
    if calculator.method in ("auto", "simulation") and not plan.compares_all:
        note = (
            f"The tolerance of {tolerance:g} is out of reach within the budget of work; the error "
            "shown is what was reached. More --draws make a simulation finer."
        )
        doubts.append((best.error > tolerance * (1 + 1e-6), note))
    if solution.neighbours:
        below = solution.neighbours[0].best
        note = (
            "The next size down is within the error of the target, so the search could not "
            "decide: it may be enough."
        )
        doubts.append((below.power + below.error >= target, note))
        note = (
            "The power at this size is within the error of the target, so the search could not "
            "decide: a larger size is safer."
        )
        doubts.append((best.power - best.error < target, note))
        smallest = solution.cases.sizes[0] == plan.steps.allocation[0] * plan.steps.least
        doubts.append((smallest, "This is the smallest size at which the test can be run."))
        note = "The method gives no power at the next size down, so that size may be enough too."
        doubts.append((~smallest & np.isnan(below.power), note))
    if not bounded and len(plan.question.get("method")) == 1 and not plan.compares_all:
        note = "This method has no known error bound. --method all shows how far off it is."
        doubts.append((best.power >= 0, note))
    for applies, note in doubts:
        for index in np.flatnonzero(applies & np.isfinite(best.power)).tolist():
            rows[index].notes.append(note)
