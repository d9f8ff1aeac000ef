"""The table of means, with whatever else says how large its SDs are."""

from typing import NamedTuple

from ..core.arrays import Array
from ..inputs import options as o
from ..inputs.question import Question


class MeansTable(NamedTuple):
    values: Array
    labels: list[str]
    row_labels: list[str]
    sd: Array | None
    """None where --cov is given."""
    notes: list[str]


def means_table(question: Question) -> MeansTable:
    means, sd = question[o.MEANS], None
    if question.one_of(o.COV, o.SD, what="the outcomes' spread") is not o.COV:
        sd = question.need(o.SD, "--means needs the outcomes' standard deviations, or --cov")
    return MeansTable(means.values, means.labels, [], sd, [])
