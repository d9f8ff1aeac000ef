"""Answers beside the answer: other readings of the effect, other methods, other statistics."""

from dataclasses import replace

import numpy as np

from .. import phrases
from ..core.arrays import Array
from ..design.base import Companion
from ..results import Answer, Result
from .calculator import Calculator, Cases
from .pilot import BIAS
from .plan import Plan
from .rows import brief_answers
from .search import Solution, solve

SMALLER = 0.8
OTHER_SPREAD = "If the effect is instead"


def in_words(answer: Answer, unknown: str | None) -> str:
    if unknown == "size":
        return f"the size is {phrases.size(answer['group_sizes'])}"
    if unknown == "scale":
        effect = f" (f² = {phrases.figure(answer['f2'], 3)})" if "f2" in answer else ""
        return f"the detectable scale is {phrases.figure(answer['scale'], 3)}{effect}"
    return f"the power is {phrases.probability(answer['power'], answer['error'])}"


def _companion_note(companion: Companion, answer: Answer | None, unknown: str | None) -> str:
    if companion.key == "bias_corrected":
        if answer is None:
            return (
                f"{BIAS} Corrected for that bias, no effect is left to plan for: plan for the "
                "smallest effect that would matter instead."
            )
        shrunk = f"the effect is {companion.strengths[0]:.0%} as large"
        return f"{BIAS} Corrected for that bias, {shrunk} and {in_words(answer, unknown)}."
    if answer is None:
        return f"There is no answer for this effect size if it is {companion.label}."
    return f"{OTHER_SPREAD} {companion.label}, {in_words(answer, unknown)}."


def add_companion(
    rows: list[Result], plan: Plan, calculator: Calculator, cases: Cases, strengths: Array
) -> None:
    companion = plan.design.companion
    assert companion is not None
    other, possible = replace(calculator, model=companion.model), np.flatnonzero(strengths >= 0)
    if len(possible):
        cases = cases._replace(strength=strengths).take(possible)
        answers = brief_answers(other, solve(other, cases, plan.unknown, plan.steps))
        for index, answer in zip(possible.tolist(), answers, strict=True):
            setattr(rows[index], companion.key, answer)
    for row in rows:
        row.notes.append(_companion_note(companion, getattr(row, companion.key), plan.unknown))


def smaller_effect(
    plan: Plan, calculator: Calculator, cases: Cases, unknown: str
) -> list[Answer | None]:
    smaller = cases._replace(scale=SMALLER * cases.scale)
    return brief_answers(calculator, solve(calculator, smaller, unknown, plan.steps))


def add_distances(plan: Plan, solved: list[tuple[Calculator, Solution, list[Result]]]) -> None:
    """For the methods of one statistic: each power less the most accurate one for its design."""
    errors = np.array([np.where(s.best.power >= 0, s.best.error, np.nan) for _, s, _ in solved])
    errors[np.isnan(errors)] = np.inf
    leader = np.where(np.isfinite(np.min(errors, axis=0)), np.argmin(errors, axis=0), -1)
    for place, (judge, verdict, _) in enumerate(solved):
        for _, solution, rows in solved:
            cases = np.flatnonzero((leader == place) & (solution.best.power >= 0))
            truth = verdict.best.power[cases]
            if len(cases) and plan.unknown != "power" and solution is not verdict:
                truth = judge.power(solution.cases.take(cases)).power
            for index, distance in zip(cases, solution.best.power[cases] - truth, strict=True):
                rows[index].distance = float(distance) if np.isfinite(distance) else None


def mark_most_powerful(rivals: list[Result]) -> None:
    """``rivals`` are the statistics for one case and method."""
    merits = [(-(row.n_total or 0), -row.scale, row.power or 0) for row in rivals]
    top = rivals[merits.index(max(merits))]
    for row, merit in zip(rivals, merits, strict=True):
        row.most_powerful = row.power is not None and bool(np.allclose(merit, max(merits), 1e-8, 0))
        gap = (top.power or 0) - (row.power or 0)
        level = merit[:2] == max(merits)[:2] and gap <= (top.error or 0) + (row.error or 0)
        note = "The lead of the most powerful statistic is within the errors."
        if level and not row.most_powerful and note not in top.notes:
            top.notes.append(note)
