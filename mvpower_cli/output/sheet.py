"""Text laid out for people, before any format is chosen. It holds no markup."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Cell(NamedTuple):
    text: str
    power: float | None = None
    """Drawn as a bar in a terminal."""
    strong: bool = False


@dataclass
class Sheet:
    title: str = ""
    facts: list[tuple[str, Cell]] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    """A row of one cell, under a wider header, is a subheading."""
    keys: int = 1
    """The leading columns that say which row this is."""
    paragraphs: list[str] = field(default_factory=list)


Record = dict[str, Any]


def one_line(text: str) -> str:
    """Without line breaks, or control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+", " ", text)
