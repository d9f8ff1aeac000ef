"""``--paired``: one group, measured twice and tested on the change."""

from typing import Any

from ...advice import Advice
from ...errors import Missing
from .. import options as o
from ..matrices import Pattern
from ..option import Option
from ..question import Question
from .layout import Layout

_OF_OTHER_DESIGNS = (
    o.BASELINE, o.CROSSOVER, o.NEW_PEOPLE, o.GROUP, o.FACTORS, o.WITHIN_FACTORS, o.BETWEEN,
    o.WITHIN, o.COMPARE_MEASURES, o.VISIT, o.COURSE,
)  # fmt: skip
_UNIT_CHANGES = Pattern("equal", 0.5)
"""With SDs of 1, the changes then have an SD of 1 too."""


def in_sds_of_changes(question: Question) -> dict[str, Any]:
    """The changes that take a difference's SD to be that of the changes; empty if none do."""
    d, difference, sd = question.peek(o.D), question.peek(o.DIFFERENCE), question.peek(o.SD)
    if sd is not None and sd.values.size > 1:
        return {}
    if d is None and sd is not None and difference is not None:
        d = difference / sd.values.item()
    if d is None or not question.states(o.D, o.DIFFERENCE):
        return {}
    values = [float(f"{value:.6g}") for value in d]
    removed = {x.name: None for x in (o.D, o.DIFFERENCE, o.SD) if x in question}
    return removed | {o.DZ.name: values if values[1:] else values[0]}


def _require_correlation(question: Question, form: Option[Any] | None) -> None:
    if question.has_any(o.CORR, o.COV, o.DATA, *o.GROWTH):
        return
    bearing = (o.SD, o.CLUSTER_CORR, o.RETENTION)
    if form is o.DZ and not question.has_any(*bearing):
        question.assume(o.CORR, _UNIT_CHANGES)
    elif form in (o.MEANS, *o.DIFFERENCES):
        changes = "" if form is o.DZ else f" If the SD is that of the changes, give {o.DZ}."
        raise Missing(
            f"{o.CORR} is missing. Add it: a paired test rests on the correlation between a "
            f"person's two scores.{changes}",
            about=o.PAIRED,
        ).advising(*map(Advice, filter(None, [in_sds_of_changes(question)])))


def assume_pairs(question: Question, form: Option[Any] | None) -> None:
    source: Option[Any] = o.PAIRED if question.get(o.PAIRED) else o.DZ
    if form is o.DZ:
        question.assume(o.PAIRED, True)
    if o.PAIRED not in question:
        return
    if option := question.first_given(_OF_OTHER_DESIGNS):
        raise option.error(f"cannot go with {source}, which tests one group's change. Keep one.")
    question.settle(o.GROUPS, 1, source)
    question.settle(o.MEASURES, 2, source)
    _require_correlation(question, form)


def tests_the_change(question: Question, layout: Layout) -> bool:
    """Whether one group's change is what is tested, unless the user names another test."""
    return layout.groups == 1 and layout.is_timed and question.has_any(o.PAIRED, *o.DIFFERENCES)
