"""Typer parameters from the table of options. Values arrive as text, for our own parsers."""

from collections.abc import Callable, Iterable
from inspect import Parameter, Signature
from typing import Any

import typer
from typer.core import TyperCommand

from ..errors import InputError, shown
from ..inputs import values
from ..inputs.options import OPTIONS, Option, flag
from ..inputs.question import unknown_option


def _as_typed(context: typer.Context, value: Any) -> Any:
    """An option that was not given is (), however this version of Typer marks it."""
    return value if isinstance(value, list | tuple | bool) else ()


class TextCommand(TyperCommand):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for parameter in self.params:
            if parameter.name != "help":
                # Typer's own conversion imports pydantic, which takes longer than a query.
                vars(parameter)["process_value"] = _as_typed


def parameter(option: Option, panel: str) -> Parameter:
    names = [flag(option.name), *filter(None, [option.short])]
    settings: dict[str, Any] = {
        "help": option.help,
        "rich_help_panel": panel,
        "show_default": False,
        "metavar": option.metavar or " ",
    }
    kind: Any = bool if option.parse is values.switch else list[str] | None
    if isinstance(choice := getattr(option.parse, "__self__", None), values.Choice):
        settings["autocompletion"] = lambda: list(choice.words)
    default = typer.Option(False if kind is bool else None, *names, **settings)
    return Parameter(option.name, Parameter.KEYWORD_ONLY, default=default, annotation=kind)


def with_parameters(
    command: Callable[..., None], parameters: Iterable[Parameter]
) -> Callable[..., None]:
    context = Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)
    everything = [context, *parameters]
    vars(command)["__signature__"] = Signature(everything)
    command.__annotations__ = {item.name: item.annotation for item in everything}
    return command


def given_once(arguments: dict[str, Any]) -> dict[str, Any]:
    """The options that were given. Only --cov may be repeated."""
    given = {}
    for name, value in arguments.items():
        if isinstance(value, list | tuple) and value:
            if len(value) > 1 and name != "cov":
                sweeps = name in OPTIONS and OPTIONS[name].metavar in ("LIST", "WORDS", "NAMES")
                hint = "; commas make a list" * sweeps
                raise InputError(f"{flag(name)} is given twice. Give it once{hint}.")
            given[name] = value[0] if len(value) == 1 else list(value)
        elif value is True:
            given[name] = value
    return given


def take(given: dict[str, Any], option: Option) -> Any:
    """Remove an option from those given, and parse it."""
    try:
        return option.parse(given.pop(option.name)) if option.name in given else None
    except InputError as error:
        raise InputError(f"{flag(option.name)}: {error}") from None


def refuse_leftovers(words: list[str], test: str, also: Iterable[Option]) -> None:
    for word in words:
        if word.startswith("-") and word.lstrip("-")[:1].isalpha():
            raise InputError(unknown_option(word.split("=")[0], test, [flag(o.name) for o in also]))
    if words:
        raise InputError(
            f"{shown(words[0])} belongs to no option. Write a list without spaces, as in "
            '--sd 4,5,6, and a matrix in quotes, as in --means "1,2; 3,4".'
        )
