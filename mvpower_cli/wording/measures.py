"""The times of a design's measures, in words."""

import numpy as np

from .. import phrases
from ..core.arrays import Array
from ..reading import options as o
from ..reading.designs.layout import Layout
from ..reading.question import Question


def known_times(question: Question, layout: Layout) -> Array:
    """Those that the model was built with: given, or from the data, or one unit apart."""
    for times in (question.peek(o.TIMES), layout.times):
        if times is not None and len(times) == layout.measures:
            return np.array(times)
    return np.arange(layout.measures, dtype=float)


def over_times(question: Question, times: Array) -> str:
    return f"over {question.peek(o.TIME_UNITS) or 'times'} {phrases.figures(times, 48, 6)}"


def time_unit(question: Question) -> str:
    """In the singular."""
    units = question.peek(o.TIME_UNITS) or "unit of time"
    return units.removesuffix("s") if len(units) > 2 else units
