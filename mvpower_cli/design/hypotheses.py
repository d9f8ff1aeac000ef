"""The contrasts of C·B·U = 0, and what they test in words."""

import re
from functools import reduce
from math import prod
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..errors import counted, listed, shown, suggestion
from ..inputs import options as o
from ..inputs.option import Option
from ..inputs.question import Question

_REPEATED = {
    "group": "the groups have equal means, averaged over time",
    "time": "the mean does not change over time",
    "interaction": "the groups change alike over time (no group by time interaction)",
}


class Hypothesis(NamedTuple):
    between: Array
    within: Array | None
    """None stands for the identity."""
    words: str
    notes: list[str]


def _differences(count: int) -> Array:
    return np.eye(count)[:-1] - np.eye(count)[-1]


def _independent(rows: Array, option: Option[Any], noun: str, notes: list[str]) -> Array:
    """The rows, without those that earlier ones imply."""
    unit = rows / np.maximum(np.abs(rows).max(axis=0), 1e-300)
    basis, kept = np.empty((0, rows.shape[1])), []
    for index, row in enumerate(unit):
        rest = row - basis @ row @ basis
        rest -= basis @ rest @ basis
        if np.linalg.norm(rest) > 1e-9 * np.linalg.norm(row):
            basis = np.vstack([basis, rest / np.linalg.norm(rest)])
            kept.append(index)
    if not kept:
        raise option.error("is all zeros and tests nothing. Give a contrast like 1,-1.")
    if len(kept) < len(rows):
        notes.append(
            f"{option} was reduced from {len(rows)} to {counted(len(kept), noun)}: the rest are "
            "redundant, being combinations of these."
        )
    return rows[kept]


def _between(question: Question, groups: int, notes: list[str]) -> Array:
    contrasts = question[o.BETWEEN].values
    if contrasts.shape[1] != groups:
        raise o.BETWEEN.error(
            f"has {counted(contrasts.shape[1], 'column')}, but the design has "
            f"{counted(groups, 'group')}. Give a row for each contrast and a column for each group."
        )
    return _independent(contrasts, o.BETWEEN, "row", notes)


def _within(question: Question, measures: int, notes: list[str]) -> Array:
    contrasts = question[o.WITHIN].values
    if contrasts.shape == (1, measures):
        contrasts = contrasts.T
    if len(contrasts) != measures:
        raise o.WITHIN.error(
            f"has {counted(len(contrasts), 'row')}, but the design has "
            f"{counted(measures, 'outcome')}. Give a row for each outcome and a column for each "
            "contrast."
        )
    return _independent(contrasts.T, o.WITHIN, "column", notes).T


def _over_time(measures: int) -> Array:
    if measures < 2:
        raise o.HYPOTHESIS.error("compares times, but there is one measure. Give two or more.")
    return _differences(measures).T


def _repeated(word: str, groups: int, measures: int) -> tuple[Array, Array, str]:
    if word not in _REPEATED:
        raise o.HYPOTHESIS.error(
            f": {shown(word)} is not known.{suggestion(word, _REPEATED)} Choose group, "
            "time or interaction, or add --factors 2x3 to test A, B or A:B."
        )
    if word != "time" and groups < 2:
        raise o.HYPOTHESIS.error(f"{word} needs two or more groups. With one, test time.")
    between = np.ones((1, groups)) if word == "time" else _differences(groups)
    within = np.ones((measures, 1)) if word == "group" else _over_time(measures)
    averaged = ", averaged over groups" if word == "time" and groups > 1 else ""
    return between, within, _REPEATED[word] + averaged


def _factorial(word: str, levels: list[int], measures: int) -> tuple[Array, Array | None, str]:
    letters = list(ascii_uppercase[: len(levels)])
    terms = re.split(r"\s*[:*×]\s*|\s+x\s+", word)
    named = [letter for letter in letters if letter.lower() in terms]
    timed = "time" in terms
    if len(named) + timed != len(terms):
        choices = dict.fromkeys([*letters, ":".join(letters), "A:time"])
        raise o.HYPOTHESIS.error(
            f": {shown(word)} is no effect of these --factors. "
            f"Name one like {listed(choices, 'or')}."
        )
    parts = [
        _differences(count) if letter in named else np.ones((1, count))
        for letter, count in zip(letters, levels, strict=True)
    ]
    named += ["time"] * timed
    effect = f"{' by '.join(named)} interaction" if named[1:] else f"main effect of {named[0]}"
    words = f"there is no {effect} in the {'×'.join(map(str, levels))} design (Type III)"
    return reduce(np.kron, parts), _over_time(measures) if timed else None, words


def hypothesis_of(question: Question, groups: int, measures: int, levels: list[int]) -> Hypothesis:
    """``levels`` are those of a factorial that the data imply, or empty."""
    notes: list[str] = []
    form = question.one_of(o.BETWEEN, o.HYPOTHESIS, what="the hypothesis")
    within: Array | None = None
    if form is o.BETWEEN:
        between = _between(question, groups, notes)
        words = "the given contrasts of the group means are 0"
    elif form is o.HYPOTHESIS:
        word, levels = question[o.HYPOTHESIS].strip().lower(), question.get(o.FACTORS, levels)
        if levels and prod(levels) != groups:
            raise o.FACTORS.error(
                f"makes {prod(levels)} cells, but the design has "
                f"{counted(groups, 'group')}. Give a row of means, or a group, for each cell."
            )
        if levels:
            between, within, words = _factorial(word, levels, measures)
        else:
            word = "interaction" if word in ("group:time", "time:group") else word
            between, within, words = _repeated(word, groups, measures)
    elif question.insists_on(o.FACTORS):
        raise o.FACTORS.error("needs --hypothesis: name the effect to test, such as A or A:B.")
    elif groups == 1:
        between, words = np.ones((1, 1)), "the means are 0"
    else:
        between, words = _differences(groups), "all group means are equal"
    if within is not None and question.insists_on(o.WITHIN):
        raise o.WITHIN.error("and --hypothesis both give contrasts of times. Keep one of them.")
    if within is None and o.WITHIN in question:
        within = _within(question, measures, notes)
        words += ", for the given contrasts of the outcomes"
    return Hypothesis(between, within, words, notes)
