"""A default that carries meaning is read the other way, and shown if the answer moves."""

import numpy as np

from ..advice import Advice
from ..catalog.defaults import Reading, other_readings
from ..errors import InputError
from ..notes import answers as notes
from ..reading import options as o
from ..reading.commands import as_instruction
from ..results import Answer, OtherReading, Unknown
from .prepare import plan_of
from .rows import Rows, brief_answers
from .search import solve

_MOST_SHOWN = 2
_SIZE_MOVES, _POWER_MOVES = 0.1, 0.03
_SHARE_FOR_A_NORM = 0.25  # Of those moves.
_TELLING_POWER = 0.8
_ASIDES = (o.REPORT, o.VERIFY, o.EXPLAIN, o.QUANTILES, o.CDF, o.MOMENTS, o.CONFIDENCE)
_SLACK = 6.0  # Times the answer's error, for about a thirtieth of the draws.


def answer_to(reading: Reading, rows: Rows, place: int) -> Answer | None:
    """Of the same case, term and statistic. None if the question cannot be read that way."""
    ours = rows.calculator
    question = rows.plan.asked.changed(reading.changes)
    try:
        plan = plan_of(question)
        plan.question.accept(*_ASIDES)
        plan.question.refuse_unused()
    except InputError:
        return None
    calculator = max(
        plan.calculators,
        key=lambda x: (
            x.design.term == ours.design.term,
            x.kind is ours.kind,
            x.method == ours.method,
        ),
    )
    case = rows.span[place] if plan.case_count == rows.plan.case_count else 0
    cases = plan.cases(calculator.design, range(case, case + 1))
    if o.ASSURANCE in question:
        cases = cases._replace(scale=rows.solution.cases.scale[[place]])
    found = solve(calculator.roughly(_SLACK), cases, plan.unknown, plan.sizes[:, 0], is_aside=True)
    return brief_answers(calculator, found)[0]


def _moves(rows: Rows, place: int, other: Answer, is_the_norm: bool) -> bool:
    share = _SHARE_FOR_A_NORM if is_the_norm else 1
    if rows.plan.unknown is Unknown.POWER:
        return abs(other["power"] - rows.columns["power"][place]) > share * _POWER_MOVES
    if rows.plan.unknown is Unknown.SIZE:
        ratio = (other["n_total"] or 0) / rows.columns["n_total"][place]
    else:  # The size goes as the inverse square of the effect.
        ratio = (other["scale"] / rows.columns["scale"][place]) ** 2
    return abs(ratio - 1) > share * _SIZE_MOVES


def _telling_place(rows: Rows) -> int | None:
    """One row stands for a sweep: that whose power is nearest to what studies aim at."""
    power = np.array(rows.column("power"), dtype=float)
    if np.isnan(power).all():
        return None
    distance = np.abs(power - _TELLING_POWER) if rows.plan.unknown is Unknown.POWER else 0 * power
    return int(np.nanargmin(distance))


def add_other_readings(solved: list[Rows]) -> None:
    """Each is said once, beside the first statistic of the last term that it moves."""
    shown: set[str] = set()
    firsts = {rows.calculator.design: rows for rows in reversed(solved)}
    for design, rows in firsts.items():
        question, unknown = rows.plan.question, rows.plan.unknown
        if (place := _telling_place(rows)) is None:
            continue
        for reading in other_readings(question, design, rows.solution.cases.amplitude[place]):
            if len(shown) == _MOST_SHOWN or reading.taken in shown:
                continue
            if not question.varied.keys().isdisjoint(reading.changes):
                continue
            other = answer_to(reading, rows, place)
            if other and _moves(rows, place, other, reading.is_the_norm):
                shown.add(reading.taken)
                advice = Advice(reading.changes)
                note = notes.other_reading(
                    reading.taken, reading.instead, other, unknown, as_instruction(advice)
                )
                rows.note(note.advising(advice), place)
                found = OtherReading(
                    options=dict(reading.changes), n_total=other["n_total"], power=other["power"]
                )
                column = rows.column("other_readings")
                column[place] = [*(column[place] or []), found]
