"""The output formats. Programs get records; people get sheets."""

import csv
import io
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, listed
from ..results import flattened
from .sheet import Record, Sheet

FORMATS = ("table", "json", "csv", "markdown", "latex")
JSON_VERSION = 1
_EXTENSIONS = dict(zip((".txt", ".json", ".csv", ".md", ".tex"), FORMATS, strict=True))


class Document(NamedTuple):
    """Only the half that the format needs is made."""

    records: Callable[[], Iterable[Record]]
    sheets: Callable[[], list[Sheet]]


def format_for(chosen: str | None, output: Path | None) -> str:
    if chosen or output is None:
        return chosen or "table"
    if output.suffix.lower() not in _EXTENSIONS:
        raise InputError(
            f"--output {output} does not say its format. End it in {listed(_EXTENSIONS, 'or')}, "
            "or add --format."
        )
    return _EXTENSIONS[output.suffix.lower()]


def _json(records: Iterable[Record]) -> str:
    lines = ",\n".join(f"  {json.dumps(record, allow_nan=False)}" for record in records)
    return f'{{"version": {JSON_VERSION}, "results": [\n{lines}\n]}}\n'


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list):
        value = value[0] if len(value) == 1 else "; ".join(map(str, value))
    if isinstance(value, str) and value.lstrip(" \n").startswith(tuple("=+-@\t\r")):
        return "'" + value  # A spreadsheet would run it as a formula.
    return str(value).lower() if isinstance(value, bool) else value


def _csv(records: Callable[[], Iterable[Record]]) -> str:
    columns = dict.fromkeys(key for record in records() for key in flattened(record))
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(columns)
    for record in map(flattened, records()):
        cells = (_csv_cell(record.get(key)) for key in columns)
        writer.writerow([c.replace("\r", "\n") if isinstance(c, str) else c for c in cells])
    return buffer.getvalue()


def render(document: Document, format_name: str, width: int = 80, colour: bool = False) -> str:
    if format_name == "json":
        return _json(document.records())
    if format_name == "csv":
        return _csv(document.records)
    if format_name == "table":
        from . import terminal

        return terminal.render(document.sheets(), width, colour)
    from . import markup

    return (markup.as_markdown if format_name == "markdown" else markup.as_latex)(document.sheets())
