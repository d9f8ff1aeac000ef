"""Runs a plan: every case, statistic and method, in chunks that bound the memory."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..methods.base import Request, cut_off
from ..progress import track
from ..results import Result
from . import comparisons, distributions
from .calculator import Calculator
from .pilot import bias_corrected, pilot_test
from .plan import Plan
from .report import paragraph
from .rows import flag_doubts, make_rows
from .search import Solution, solve

_CHUNK_CELLS, _MOST_CASES = 2**19, 2500


@dataclass
class Analysis:
    plan: Plan
    rows: list[Result]

    @property
    def swept(self) -> dict[str, list[Any]]:
        """For each option with several values, its value in each row; the slowest first."""
        plan, calculators = self.plan, self.plan.calculators
        columns = {
            name: np.repeat(plan.axes[name][places], len(calculators)).tolist()
            for name, places in plan.places(0, plan.case_count).items()
        }
        columns["statistic"] = [c.statistic_name for c in calculators] * plan.case_count
        columns["method"] = [c.method for c in calculators] * plan.case_count
        return {name: column for name, column in columns.items() if len(set(column)) > 1}


def _add_report(
    rows: list[Result], plan: Plan, calculator: Calculator, solution: Solution, start: int
) -> None:
    powers = comparisons.smaller_effect(plan, calculator, solution.cases, "power")
    sizes = powers
    if plan.unknown == "size":
        sizes = comparisons.smaller_effect(plan, calculator, solution.cases, "size")
    effects = plan.effect_places(start, start + len(rows))
    for row, power, size, effect in zip(rows, powers, sizes, effects, strict=True):
        if row.power is not None:
            row.smaller_effect = power
            row.report = paragraph(plan, row, plan.design.words.effects[effect], size)


def _add_extras(rows: list[Result], plan: Plan, calculator: Calculator, solution: Solution) -> None:
    question, cases, best = plan.question, solution.cases, solution.best
    if calculator.critical != "exact":
        distributions.add_actual_alpha(rows, calculator, calculator.statistic(cases), best.cut)
    if "observed" in question or "observed_m" in question:
        distributions.add_p_values(rows, question, calculator, calculator.statistic(cases))
    if "quantiles" in question or "cdf" in question:
        for method in set(best.method):
            same = np.flatnonzero(best.method == method)
            if method:
                statistic = calculator.statistic(cases.take(same))
                distributions.add_points([rows[i] for i in same], question, calculator, statistic)
    if "moments" in question:
        distributions.add_moments(rows, calculator.statistic(cases), question.get("moments"))
    if "verify" in question and plan.unknown:
        statistic = calculator.statistic(cases)
        distributions.add_verification(rows, statistic, best.cut, calculator.settings)


def _solved(
    plan: Plan, calculator: Calculator, start: int, stop: int
) -> tuple[Calculator, Solution, list[Result]]:
    design, cases = plan.design, plan.cases(start, stop)
    solution = solve(calculator, cases, plan.unknown, plan.steps)
    statistic, settings = calculator.statistic(solution.cases), calculator.settings
    if plan.unknown is None:
        law = distributions.null_law(calculator, statistic, calculator.method)
        solution.best.cut = cut_off(law.make, statistic, Request(cases.alpha, settings))
        solution.best.method[:] = law.name
    rows = make_rows(plan, calculator, solution, statistic)
    if plan.unknown:
        flag_doubts(plan, calculator, solution, rows, settings.tolerance_for(statistic))
    _add_extras(rows, plan, calculator, solution)
    if design.pilot:
        test = pilot_test(design, calculator)
        for row in rows:
            row.pilot = test
    if design.companion:
        strengths = design.companion.strengths[plan.effect_places(start, stop)]
        comparisons.add_companion(rows, plan, calculator, cases, strengths)
    if "report" in plan.question and plan.unknown:
        _add_report(rows, plan, calculator, solution, start)
    return calculator, solution, rows


def _chunk(plan: Plan, start: int, stop: int) -> list[Result]:
    solved = [_solved(plan, calculator, start, stop) for calculator in plan.calculators]
    for name in {calculator.statistic_name for calculator in plan.calculators}:
        methods = [entry for entry in solved if entry[0].statistic_name == name]
        if plan.unknown and (len(methods) > 1 or plan.compares_all):
            comparisons.add_distances(plan, methods)
    for method in {calculator.method for calculator in plan.calculators}:
        statistics = [rows for calculator, _, rows in solved if calculator.method == method]
        for rivals in zip(*statistics, strict=True) if plan.unknown and statistics[1:] else ():
            comparisons.mark_most_powerful(list(rivals))
    return [row for case in zip(*(rows for _, _, rows in solved), strict=True) for row in case]


def _note_idle_options(plan: Plan, rows: list[Result]) -> None:
    idle = [f"--{name}" for name in ("draws", "seed") if plan.question.insists_on(name)]
    if idle and not any(
        row.verify or "simulation" in (row.method, row.p_value_method) for row in rows
    ):
        for row in rows:
            row.notes.append(f"No simulation was needed, so {' and '.join(idle)} had no effect.")


def answer(plan: Plan) -> Analysis:
    design = plan.design
    if design.pilot and not design.companion:
        design.companion = bias_corrected(design)
        plan.notes[:0] = design.pilot.notes
    model, rank = design.model, len(plan.calculators[0].statistic(plan.cases(0, 1)).effect)
    cells = model.outcomes * model.groups + 8 * min(rank, 24) ** 2
    size = max(1, min(_MOST_CASES, _CHUNK_CELLS // cells))
    starts, rows = range(0, plan.case_count, size), []
    for start in track(starts, len(starts), "Sweeping"):
        rows += _chunk(plan, start, min(start + size, plan.case_count))
    if plan.unknown and all(row.power is None for row in rows):
        raise InputError(next(note for note in rows[0].notes if note not in plan.notes))
    _note_idle_options(plan, rows)
    return Analysis(plan, rows)
