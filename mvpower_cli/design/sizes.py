"""The group sizes that the size options ask for, with a column for each."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..errors import counted
from ..inputs import options as o
from ..inputs.option import Option
from ..inputs.question import Question
from ..limits import MAX_PEOPLE
from .base import Model


def _for_each_group(question: Question, name: Option[Array], model: Model) -> Array:
    values = question.get(name, np.ones(model.groups))
    if len(values) != model.groups:
        raise name.error(
            f"has {counted(len(values), 'value')}, but the design has "
            f"{counted(model.groups, 'group')}. Give one for each group."
        )
    return values


def _split(totals: Array, allocation: Array) -> Array:
    """By largest remainders, the earlier group first in a tie."""
    sizes, remainders = np.divmod(allocation[:, None] * totals, allocation.sum())
    rank = np.argsort(np.argsort(-remainders, axis=0, kind="stable"), axis=0)
    return sizes + (rank < totals - sizes.sum(axis=0))


def given_sizes(question: Question, option: Option[Array], model: Model) -> Array:
    values = question[option]
    if option is o.GROUP_SIZES:
        sizes = _for_each_group(question, option, model)[:, None]
    elif option is o.N_TOTAL:
        sizes = _split(values, _for_each_group(question, o.ALLOCATION, model))
    else:
        sizes = np.ones((model.groups, 1)) * values
    return sizes


def require_fit(question: Question, option: Option[Array], sizes: Array, model: Model) -> None:
    for case in np.flatnonzero(~model.fits(sizes)):
        value = "" if option is o.GROUP_SIZES else f"{question[option][case]:.0f} "
        raise option.error(f"{value}is too small: {model.requirement}. Raise it.")


def first_step(question: Question, model: Model) -> Array:
    return _for_each_group(question, o.ALLOCATION, model)[:, None]


class Steps(NamedTuple):
    """A search tries allocation × k, for whole k from ``least`` to ``most``."""

    allocation: Array
    least: int
    most: int

    def sizes(self, multiples: Array) -> Array:
        return self.allocation[:, None] * multiples


def search_steps(allocation: Array, model: Model) -> Steps:
    most = int(MAX_PEOPLE // allocation.sum())
    if model.fits(allocation[:, None])[0]:
        return Steps(allocation, 1, most)
    least = bisect_left(range(most), True, key=lambda k: model.fits(allocation[:, None] * k)[0])
    return Steps(allocation, least, most)


def enrolled(sizes: Array, dropout: float) -> Array:
    return np.ceil(sizes / (1 - dropout) * (1 - 1e-13))
