"""Columns as numbers, with every cell that is no measurement accounted for."""

import numpy as np

from ...core.arrays import Array
from ...errors import InputError, first_of, quoted
from .. import options as o
from ..files.cells import MISSING, decimal_mark, is_broken, is_number, to_numbers
from ..files.columns import Column, Columns
from . import screening
from .screening import MissingCodes


def _word_error(table: Columns, column: Column, row: int) -> InputError:
    where, name, cell = table.place(row), quoted(column.name), column.cells[row]
    if cell.startswith("="):
        return InputError(
            f"{where}: column {name} has a formula with no stored value. Open the file in a "
            f"spreadsheet and save it, or leave the column out with {o.COLUMNS}."
        )
    if is_broken(cell):
        return InputError(
            f"{where}: column {name} has the error {cell}. Correct it, or give {o.MISSING} "
            f"'{cell}'."
        )
    if column.is_numeric:
        return InputError(
            f"{where}: {quoted(cell)} in column {name} is not a number. Correct it, or name it "
            f"with {o.MISSING}."
        )
    return InputError(f"{where}: column {name} holds text, such as {quoted(cell)}. Choose numbers.")


def _refuse_mixed_percentages(table: Columns, column: Column, values: Array) -> None:
    cells = column.cells
    if (
        row := first_of(row for row in np.flatnonzero(values > 0).tolist() if "%" not in cells[row])
    ) is not None:
        raise InputError(
            f"{table.place(row)}: {quoted(cells[row])} has no % sign, but others in column "
            f"{quoted(column.name)} do. Write them all one way."
        )


def numbers(table: Columns, columns: list[Column], missing: MissingCodes) -> Array:
    """A column for each, with NaN where a value is missing."""
    mark = decimal_mark(
        [column.text for column in columns], table.lines, table.source, table.delimiter
    )
    codes = to_numbers([code for code in missing.codes if is_number(code)], ".")[0]
    values = np.empty((len(table.lines), len(columns)))
    for place, column in enumerate(columns):
        has_marks = mark != column.likely_mark and ("," in column.text or "." in column.text)
        found, words = to_numbers(column.cells, mark) if has_marks else column.parsed
        if not table.delimiter and "#" in column.text:  # In a text file, #N/A is only a blank.
            words = sorted(
                {*words, *(i for i, x in enumerate(column.cells) if x in MISSING and is_broken(x))}
            )
        cells = column.cells if words else []
        if (row := first_of(row for row in words if cells[row] not in missing.codes)) is not None:
            raise _word_error(table, column, row)
        values[:, place] = found = np.where(np.isin(found, codes), np.nan, found)
        if "%" in column.text:
            _refuse_mixed_percentages(table, column, found)
        if missing.is_screened:
            screening.refuse_codes(
                table, column, found, screening.far_codes(found, column), missing
            )
    return values
