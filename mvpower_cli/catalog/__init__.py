"""Every test, declared once. The commands, study files and Python functions all read this."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, Problems, faults_of
from ..reading.option import by_own_names
from ..reading.options import ALIASES, OPTIONS
from ..reading.question import Question
from ..reading.typing_slips import counts_for_contrasts
from .entry import Test
from .hints import unknown_option
from .other_commands import unknown_command
from .tests import TESTS

__all__ = ["TESTS", "Test", "ask", "unknown_command", "unknown_option"]


def ask(
    test: str, given: Mapping[str, Any], folder: Path = Path(), defaults: Collection[str] = ()
) -> Question:
    options = TESTS[test].options
    given = by_own_names(given, ALIASES, options)
    # A name that no test has comes first: once it is mended, the rest can move to another test.
    unknown = sorted((name for name in given if name not in options), key=OPTIONS.__contains__)
    problems = [unknown_option(name, test, given) for name in unknown]
    known = {options[k]: value for k, value in given.items() if k in options and value is not None}
    if slip := counts_for_contrasts({option.name: value for option, value in known.items()}):
        raise Problems([*problems, slip])
    try:
        question = Question(test, known, folder, defaults)
    except InputError as error:
        problems += faults_of(error)
    if problems:
        raise Problems(problems)
    return question
