"""What a check by simulation is asked to count, and what a kind of model offers for it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from numpy.random import Generator

from ..core.arrays import Array
from ..results import SingleTest


class Decision(NamedTuple):
    """A test as an answer prints it, to be run on each trial."""

    statistic: str
    alpha: float
    critical_value: float
    tests: list[SingleTest]
    """Those of a family."""
    is_for_the_level: bool = False
    """Any rejection counts, whatever a family's rule of success."""
    critical_r: tuple[float | None, ...] = ()
    """Below the first or above the second, a test of r itself rejects."""


class Counter(NamedTuple):
    successes: Callable[[Generator, int], Any]
    """Draws so many trials, and gives the number in which each decision succeeds."""
    cells: int
    """The numbers that one trial takes."""


Verifier = Callable[[Any, Array, float, Sequence[Decision]], Counter | None]
"""Takes a model, one column of sizes and an amplitude. None if it lacks one of the tests."""
