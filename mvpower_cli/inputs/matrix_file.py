"""A matrix in a file: bare, labelled, or a triangle as SPSS and journals print it."""

import re
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..errors import InputError, shown
from ..limits import MAX_OUTCOMES
from .cells import MISSING, decimal_mark, is_number, to_numbers
from .delimited import Row, filled_width, plain, read_table, refuse_summary

_CORNERS = {"", "group", "groups", "arm", "cell", "condition", "treatment", "variable", "measure"}
_DASHES = {"-", "--", "–", "—"}
_STARS = re.compile(r"(?<=\d)[*†]+$")
_MAX_LINES = 3 * MAX_OUTCOMES + 100


def _without_significance(rows: list[Row]) -> list[Row]:
    """SPSS follows each row of correlations with their p-values and counts."""
    extra = re.compile(r"sig \(.*|n")
    if not any(plain(cell).startswith("sig (") for _, cells in rows for cell in cells[:2]):
        return rows
    return [row for row in rows if not any(extra.fullmatch(plain(cell)) for cell in row[1][:2])]


def _is_value(cell: str) -> bool:
    return cell in _DASHES or is_number(cell)


def _header_and_body(rows: list[Row], symmetric: bool) -> tuple[list[str], list[Row]]:
    numeric = [index for index, (_, cells) in enumerate(rows) if any(map(_is_value, cells))]
    if not numeric:
        return [], []
    start, stop = numeric[0], numeric[-1] + 1
    if any(sum(map(bool, cells)) > 1 for _, cells in rows[stop:]):
        stop = len(rows)  # Not footnotes, so their words must be reported.
    body = rows[start:stop]
    first, rest = body[0][1], [cells for _, cells in body[1:]]
    cornered = plain(first[0]) in _CORNERS and all(cells[0] for cells in rest)
    labels = [cell for cell in first if is_number(cell)]
    counting = labels in ([str(k + base) for k in range(len(rest))] for base in (0, 1))
    above = rows[start - 1][1] if start else []
    if not (first[0] or counting) and len(above) == len(first) and all(above):
        cornered = False  # Under a full header, this is a row with its first value missing.
    if rest and (cornered or (symmetric and counting and len(rest) > 1)):
        return first, body[1:]
    return above if len(above) > 1 or max(len(cells) for _, cells in body) == 1 else [], body


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and cell not in MISSING


def _label_columns(header: list[str], columns: list[list[str]]) -> set[int]:
    """Those before the numbers, and under a header any other that is all words."""
    width = len(columns)
    leading = next(index for index, cells in enumerate(columns) if any(map(_is_value, cells)))
    cornered = len(header) == width - 1 or (len(header) == width and plain(header[0]) in _CORNERS)
    labels = set(range(leading or int(cornered and width > 1)))
    if len(header) == width and len(columns[0]) > 1:
        labels |= {index for index, cells in enumerate(columns) if all(map(_is_word, cells))}
    return labels


def read_matrix(path: Path, symmetric: bool) -> tuple[Array, list[str]]:
    """The values, with NaN for the empty cells of a symmetric matrix, and any column names."""
    name, delimiter, source = read_table(path)
    rows = [
        (line, [_STARS.sub("", cell) for cell in cells[: filled_width(cells)]])
        for line, cells in islice(source, _MAX_LINES)
    ]
    if len(rows) == _MAX_LINES or max(len(cells) for _, cells in rows) > MAX_OUTCOMES + 2:
        raise InputError(
            f"{name} is past the limit of {MAX_OUTCOMES:,} rows and columns for a matrix. "
            "If it holds observations, give it as --data."
        )
    header, body = _header_and_body(_without_significance(rows), symmetric)
    if not body:
        raise InputError(f"{name} has no numbers. Separate them by commas, semicolons or tabs.")
    lines = [line for line, _ in body]
    columns = [list(cells) for cells in zip_longest(*(cells for _, cells in body), fillvalue="")]
    labels = _label_columns(header, columns)
    if len(body) > 2 and not symmetric:
        for index in labels:
            refuse_summary(columns[index][-1], f"{name}, line {lines[-1]}")
    if len(header) == len(columns):
        header = [title for index, title in enumerate(header) if index not in labels]
    columns = [cells for index, cells in enumerate(columns) if index not in labels]
    if symmetric:
        columns = [["" if cell in _DASHES else cell for cell in cells] for cells in columns]
    width = len(columns)
    mark = decimal_mark(["\n".join(cells) for cells in columns], lines, name, delimiter)
    values = np.empty((len(body), width))
    for index, cells in enumerate(columns):
        values[:, index], words = to_numbers(cells, mark)
        empty = [] if symmetric else np.flatnonzero(np.isnan(values[:, index])).tolist()
        for row in words + empty:
            fault = f"{shown(cells[row])} is not a number" if words else "a value is missing"
            raise InputError(f"{name}, line {lines[row]}: {fault}. Put a number there.")
    return values, header[-width:] if len(header) >= width else []
