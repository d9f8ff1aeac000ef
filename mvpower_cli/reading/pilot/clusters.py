"""A pilot's clusters, such as litters or schools: those that were named, and any that were not."""

import numpy as np

from ...advice import Advice
from ...core.arrays import Array
from ...errors import quoted
from ...notes import files as file_notes
from .. import options as o
from ..files.columns import Column
from ..labels import mentions
from .groups import Coded, level_count
from .rows import PilotTable

# fmt: off
_TITLES = {
    "cluster", "litter", "dam", "mother", "cage", "pen", "tank", "nest", "herd", "farm", "school",
    "class", "classroom", "teacher", "therapist", "clinic", "practice", "hospital", "ward", "site",
    "centre", "center", "village", "household", "family", "team", "animal", "mouse", "rat", "donor",
}
# fmt: on
_LEAST_MEAN_SIZE, _LEAST_UNNAMED = 1.5, 3


def numbering_within(pilot: PilotTable) -> list[Column]:
    """The columns that only count each cluster's members, from 1."""
    found = []
    for cluster in pilot.at(o.CLUSTER):
        order = np.argsort(cluster.codes, kind="stable")
        codes = cluster.codes[order]
        counting = np.arange(len(order)) - np.searchsorted(codes, codes) + 1
        others = (x for x in pilot.table.columns if x not in pilot.taken and x.is_numeric)
        found += [x for x in others if (x.parsed[0][order] == counting).all()]
    return found


def refuse_shared_clusters(
    pilot: PilotTable, cluster: Coded, cell: Array, labels: list[str]
) -> None:
    """Reused numbers and sites that have every group look alike, so neither is guessed."""
    rows = np.flatnonzero((cluster.codes >= 0) & (cell >= 0))
    first = np.full(len(cluster.levels), -1)
    first[cluster.codes[rows[::-1]]] = cell[rows[::-1]]
    for row in rows[first[cluster.codes[rows]] != cell[rows]][:1]:
        label = cluster.levels[cluster.codes[row]]
        one, other = labels[first[cluster.codes[row]]], labels[cell[row]]
        raise o.CLUSTER.error(
            f"needs each cluster in one group, but {cluster.name} {quoted(label)} is in "
            f"{quoted(one)} and in {quoted(other)} ({pilot.table.place(row)}). If those are "
            f"different clusters, give each its own label, as {quoted(f'{one}-{label}')} and "
            f"{quoted(f'{other}-{label}')}. If they are sites that each have every group, remove "
            f"{o.CLUSTER} and see mvpower plan multisite."
        )


def _is_nested(column: Column, cell: Array, person: Array, is_outcome: bool) -> bool:
    """Each group has several of its labels, each label several people, and none is shared."""
    is_named = mentions(column.name, _TITLES)
    if column.has_fractions or (is_outcome and not is_named):
        return False
    rows = (column.codes >= 0) & (cell >= 0) & (person >= 0)
    if rows.mean() < 0.8:
        return False
    codes, cell, person = column.codes[rows], cell[rows], person[rows]
    count, groups, people = level_count(codes), level_count(cell), level_count(person)
    if (
        not (groups + 1 if is_named else _LEAST_UNNAMED * groups)
        <= count
        <= people / _LEAST_MEAN_SIZE
    ):
        return False
    if level_count(codes, person) > people:
        return False
    is_in_runs = bool(np.count_nonzero(np.diff(codes)) < count)
    if level_count(codes, cell) > count or groups == 1:  # Only its name can tell.
        return is_named and groups == 1
    return is_named or is_in_runs or not column.is_numeric


def warn_of_clusters(pilot: PilotTable, cell: Array, person: Array, outcomes: list[Column]) -> None:
    """``person`` numbers the person that each row belongs to."""
    if not pilot.may_take_clusters:
        return
    others = [x for x in pilot.table.columns if x.name and x not in pilot.taken]
    nested = [x for x in others if _is_nested(x, cell, person, x in outcomes)]
    if nested:
        column = min(nested, key=lambda x: level_count(x.codes))
        note = file_notes.may_be_clusters(column.name, level_count(column.codes[column.codes >= 0]))
        pilot.notes.append(note.advising(Advice({o.CLUSTER.name: column.name})))
