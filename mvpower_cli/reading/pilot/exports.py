"""The conventions of trial databases: CDISC's ADaM, and REDCap's longitudinal export."""

import re
from collections import Counter

import numpy as np

from ...core.arrays import Array
from ...notes import Note
from ...notes import files as file_notes
from ..files.cells import MISSING
from ..files.columns import Column, Columns

_FROM_MEASUREMENTS = {"AVERAGE", "MEAN", "LLOQ", "HALFLLOQ", "LLOD", "ULOQ", "ULOD"}
"""The kinds of DTYPE that stand for readings taken at that visit, or at an assay's limit."""
_ARM = re.compile(r"_arm_(\d+)$| \(Arm (\d+)\b.*\)$")
ARM_COLUMN = "redcap_arm"


def column_called(table: Columns, name: str) -> Column | None:
    return next((x for x in table.columns if x.name.upper() == name), None)


def imputed_rows(table: Columns, among: Array, notes: list[Note]) -> Array:
    """In ADaM, DTYPE is blank in an observed row and otherwise says how the row was derived."""
    if (column := column_called(table, "DTYPE")) is None:
        return np.zeros_like(among)
    kinds = [x not in MISSING and x.upper() not in _FROM_MEASUREMENTS for x in column.cells]
    imputed = np.array(kinds) & among
    if imputed.any():
        counts = Counter(cell for cell, x in zip(column.cells, imputed, strict=True) if x)
        notes.append(file_notes.imputed_left_out(table.source, dict(counts)))
    return imputed


def is_redcap(table: Columns) -> bool:
    return any(x.name.lower().startswith("redcap_") for x in table.columns)


def without_arm(event: str) -> str:
    return _ARM.sub("", event)


def with_arms_apart(table: Columns, events: Column) -> Columns:
    """REDCap names an event after its arm, though it is the same visit in every arm."""
    arms = {cell: _ARM.search(cell) for cell in events.distinct}
    if not (arms and all(arms.values())):
        return table
    numbers = {cell: found[1] or found[2] for cell, found in arms.items() if found}
    table = table.with_cells(events, list(map(without_arm, events.cells)))
    if len(set(numbers.values())) == 1 or column_called(table, ARM_COLUMN.upper()):
        return table
    return table.with_added(Column(ARM_COLUMN, "\n".join(numbers.get(x, "") for x in events.cells)))
