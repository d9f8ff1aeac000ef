"""``--half-width``: a design of means, planned for its intervals and not for a test."""

from collections.abc import Callable
from dataclasses import replace

from ...core.families import Rule
from ...model.contrasts import ClaimsModel
from ...statistics.contrasts import RULES
from .. import options as o
from ..question import Question
from .design import Design
from .means import MEANS_EFFECTS

Reader = Callable[[Question], list[Design]]
_OF_A_TEST = (*(x for x in MEANS_EFFECTS if x is not o.DATA), *o.CLAIMS, *o.PILOT_NOISE, o.COURSE)


def _designs(read: Reader, question: Question) -> list[Design]:
    if option := question.first_given(_OF_A_TEST):
        raise option.error(f"is for a test, and {o.HALF_WIDTH} plans an interval. Keep one.")
    if not question.has_any(o.SD, o.COV, o.DATA, *o.GROWTH):
        raise o.SD.missing(f"{o.HALF_WIDTH} is in the outcome's units; for SDs, give {o.SD} 1")
    if RULES[name := question.peek(o.MULTIPLICITY) or "none"] is not Rule.SINGLE_STEP:
        raise o.MULTIPLICITY.error(f"{name} gives no intervals. Use bonferroni, dunnett or tukey.")
    # The means play no part, so any difference will do to lay out the design.
    question.replace(o.DIFFERENCE, o.DIFFERENCE.parse(1), in_place_of=_OF_A_TEST)
    designs = read(question)
    if not all(isinstance(x.model, ClaimsModel) and x.model.claims for x in designs) or designs[1:]:
        raise o.HALF_WIDTH.error(
            f"is for one difference at a time, and this test has several df. Choose with "
            f"{o.COMPARE}, {o.BETWEEN} or {o.VISIT}."
        )
    widths = question[o.HALF_WIDTH]
    return [replace(designs[0], effect_option=o.HALF_WIDTH, strengths=widths, differences=None)]


def or_precision(read: Reader) -> Reader:
    """A test's reader, which also takes a half-width in place of an effect."""
    return lambda question: _designs(read, question) if o.HALF_WIDTH in question else read(question)
