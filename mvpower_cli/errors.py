"""The one exception that callers need to catch."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The input is wrong or the question has no answer. The message says what to do."""


class Problems(InputError):
    """Several faults found together, a line each."""

    def __init__(self, messages: Iterable[str]) -> None:
        self.messages = list(dict.fromkeys(messages))
        super().__init__(self.messages)

    def __str__(self) -> str:
        return "\n".join(self.messages)


def messages_of(error: InputError) -> list[str]:
    return error.messages if isinstance(error, Problems) else [str(error)]


class Missing(InputError):
    """An option that is needed was not given."""


class Unavailable(InputError):
    """A method does not cover this statistic or design."""


def listed(words: Iterable[object], last: str = "and") -> str:
    *most, final = [str(word) for word in words] or [""]
    return f"{', '.join(most)} {last} {final}" if most else final


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(value: object) -> str:
    """A user's value, quoted and cut short for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def suggestion(word: str, choices: Iterable[str]) -> str:
    bare = {choice.lstrip("-").casefold(): choice for choice in choices}
    close = get_close_matches(word[:80].casefold(), bare, n=1)
    return f" Did you mean {bare[close[0]]}?" if close else ""
