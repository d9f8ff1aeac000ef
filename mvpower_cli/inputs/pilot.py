"""Pilot data: which columns and rows to use, and the groups that they fall into."""

import re
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..errors import InputError, counted, listed, shown
from ..limits import MAX_GROUPS, MAX_OUTCOMES
from .cells import MISSING, decimal_mark, is_number, to_numbers
from .columns import Columns, read_columns
from .delimited import plain, refuse_summary
from .values import Factor, Labels

_ID_NAME = re.compile(
    r"(.* )?id|(row|case|obs|subject|subj|participant|patient|record)( ?(id|no|number))?"
    r"|index|no|nr|unnamed: 0"
)


@dataclass(frozen=True)
class Pilot:
    source: str
    columns: list[str]
    labels: list[str]
    factors: list[Factor]
    """The grouping columns."""
    groups: list[Array]
    """The complete rows of each group."""
    dropped: int
    notes: list[str]
    within: list[Factor] = field(default_factory=list)
    times: Array | None = None

    @property
    def sizes(self) -> Array:
        return np.array([len(rows) for rows in self.groups], dtype=float)


def _mostly_numbers(text: str) -> bool:
    cells = [cell for cell in text.split("\n") if cell not in MISSING]
    sample = cells[:: 1 + len(cells) // 1000]
    return bool(sample) and 2 * sum(map(is_number, sample)) >= len(sample)


def _values(table: Columns, used: list[int]) -> Array:
    texts = [table.texts[index] for index in used]
    mark = decimal_mark(texts, table.lines, table.source, table.delimiter)
    values = np.empty((len(table.lines), len(used)))
    for place, (index, text) in enumerate(zip(used, texts, strict=True)):
        cells = text.split("\n")
        values[:, place], words = to_numbers(cells, mark)
        if words and not _mostly_numbers(text):
            raise InputError(
                f"{table.place(words[0])}: column {shown(table.names[index])} holds text, such as "
                f"{shown(cells[words[0]])}. Choose columns of numbers."
            )
        if words:
            raise InputError(
                f"{table.place(words[0])}: {shown(cells[words[0]])} in column "
                f"{shown(table.names[index])} is not a number. Correct it, or write NA."
            )
    return values


def _natural(label: str) -> list[tuple[float, str]]:
    parts = re.split(r"(^-?\d+\.?\d*|\d+)", label.casefold())
    keys = [(float(part), "") if i % 2 else (0, part) for i, part in enumerate(parts)]
    return [*keys, (0, label)]


def _cells(table: Columns, grouping: list[int], complete: Array) -> tuple[Array, list[list[str]]]:
    """For each row its cell, or -1 if it is incomplete, and the levels of each column."""
    cell, all_levels = np.zeros(len(complete), dtype=np.int64), []
    for index in grouping:
        labels = table.texts[index].split("\n")
        levels = sorted(set(labels) - MISSING, key=_natural)
        all_levels.append(levels)
        if prod(map(len, all_levels)) > MAX_GROUPS:
            raise InputError(f"--group makes more than {MAX_GROUPS:,} groups. Name another column.")
        code = {label: place for place, label in enumerate(levels)}
        codes = np.array([code.get(label, -1) for label in labels])
        cell, complete = cell * len(levels) + codes, complete & (codes >= 0)
    return np.where(complete, cell, -1), all_levels


def _warnings(names: list[str], values: Array, levels: list[list[str]]) -> list[str]:
    notes = []
    for name, column in zip(names, values.T, strict=True):
        counts_up = len(column) > 4 and (np.diff(np.sort(column)) == 1).all()
        if counts_up or _ID_NAME.fullmatch(plain(name)):
            notes.append(
                f"Column {shown(name)} looks like an ID or a row number, yet it was used as an "
                "outcome. To leave it out, name the columns that you want."
            )
    for labels in levels:
        seen: dict[str, str] = {}
        for label in labels:
            if (twin := seen.setdefault(label.casefold(), label)) != label:
                notes.append(f"{shown(twin)} and {shown(label)} were counted as separate groups.")
    return notes


def _numeric_columns(table: Columns, grouping: list[int]) -> tuple[list[int], list[str]]:
    others = [i for i in range(len(table.names)) if i not in grouping]
    used = [i for i in others if table.names[i] and _mostly_numbers(table.texts[i])]
    if not used:
        raise InputError(
            f"{table.source} has no column of numbers. Remove any units from the cells."
        )
    left = [table.names[i] or "a column with no name" for i in others if i not in used]
    note = f"Left out of {table.source}, as not numeric outcomes: {listed(left)}."
    return used, [note] if left else []


def read_pilot(data: Any, group: list[str] | Labels, chosen: dict[str, list[str]]) -> Pilot:
    """``chosen`` maps an option to the columns that it names; with none, the numeric are used."""
    wanted = [name for names in chosen.values() for name in names]
    if isinstance(group, Labels):
        table, group = read_columns(data, wanted).with_column(group), [group.name]
    else:
        table = read_columns(data, group + wanted)
    others, _, last = table.texts[0].rpartition("\n")
    if last not in others:
        refuse_summary(last, table.place(-1))
    grouping = [table.index(name, "--group") for name in group]
    used = [table.index(name, option) for option, names in chosen.items() for name in names]
    used, notes = (used, []) if used else _numeric_columns(table, grouping)
    if len(used) > MAX_OUTCOMES:
        raise InputError(f"--data has over {MAX_OUTCOMES:,} outcomes. Choose some with --columns.")
    for place, index in enumerate(grouping + used):
        if index in (grouping + used)[:place]:
            options = listed([*chosen, *["--group"] * bool(group)])
            raise InputError(
                f"{options}: {shown(table.names[index])} is named twice. Name it once."
            )
    names, values = [table.names[index] for index in used], _values(table, used)
    cell, levels = _cells(table, grouping, ~np.isnan(values.sum(axis=1)))
    if (cell < 0).all():
        raise InputError(f"{table.source} has no complete row. Leave out its emptiest columns.")
    labels = [" / ".join(parts) for parts in product(*levels)]
    groups = [values[cell == index] for index in range(len(labels))]
    dropped = int((cell < 0).sum())
    found = [f"{label} ({len(rows):,})" for label, rows in zip(labels, groups, strict=True)]
    summary = (
        f"Used {counted(len(cell) - dropped, 'row')} of {table.source} and dropped {dropped:,} as "
        f"incomplete. Columns: {listed(names)}." + f" Groups: {listed(found)}." * bool(group)
    )
    notes = [summary, *_warnings(names, values, levels), *notes]
    return Pilot(
        table.source,
        names,
        labels,
        [Factor(table.names[i], len(own)) for i, own in zip(grouping, levels, strict=True)],
        groups,
        dropped,
        notes,
    )
