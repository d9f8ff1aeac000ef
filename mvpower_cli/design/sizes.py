"""The group sizes that the size options ask for, with a column for each."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..errors import InputError, counted
from ..inputs.options import flag
from ..inputs.question import Question
from ..limits import MAX_PEOPLE
from .base import Model


def _for_each_group(question: Question, name: str, model: Model) -> Array:
    values = question.get(name, np.ones(model.groups))
    if len(values) != model.groups:
        raise InputError(
            f"{flag(name)} has {counted(len(values), 'value')}, but the design has "
            f"{counted(model.groups, 'group')}. Give one for each group."
        )
    return values


def _split(totals: Array, allocation: Array) -> Array:
    """By largest remainders, the earlier group first in a tie."""
    sizes, remainders = np.divmod(allocation[:, None] * totals, allocation.sum())
    rank = np.argsort(np.argsort(-remainders, axis=0, kind="stable"), axis=0)
    return sizes + (rank < totals - sizes.sum(axis=0))


def given_sizes(question: Question, option: str, model: Model) -> Array:
    values = question.get(option)
    if option == "group_sizes":
        sizes = _for_each_group(question, option, model)[:, None]
    elif option == "n_total":
        sizes = _split(values, _for_each_group(question, "allocation", model))
    else:
        sizes = np.ones((model.groups, 1)) * values
    for case in np.flatnonzero(~model.fits(sizes)):
        value = "" if option == "group_sizes" else f" {values[case]:.0f}"
        raise InputError(f"{flag(option)}{value} is too small: {model.requirement}. Raise it.")
    return sizes


class Steps(NamedTuple):
    """A search tries allocation × k, for whole k from ``least`` to ``most``."""

    allocation: Array
    least: int
    most: int

    def sizes(self, multiples: Array) -> Array:
        return self.allocation[:, None] * multiples


def search_steps(question: Question, model: Model) -> Steps:
    allocation = _for_each_group(question, "allocation", model)
    most = int(MAX_PEOPLE // allocation.sum())
    least = bisect_left(range(most), True, key=lambda k: model.fits(allocation[:, None] * k)[0])
    return Steps(allocation, least, most)


def enrolled(sizes: Array, dropout: float) -> Array:
    return np.ceil(sizes / (1 - dropout) * (1 - 1e-13))
