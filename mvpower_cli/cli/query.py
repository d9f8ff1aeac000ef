"""The commands that answer one question."""

from collections.abc import Callable
from typing import Any

import typer

from ..inputs.options import PANELS
from ..inputs.question import Question
from ..planning.answers import answer
from ..planning.plan import prepare
from . import streams
from .delivery import OUTPUT_OPTIONS, SAVE, Delivery
from .parameters import given_once, parameter, refuse_leftovers, take, with_parameters

_OWN = (*OUTPUT_OPTIONS, SAVE)


def _query(test: str, given: dict[str, Any]) -> None:
    chosen, output, plot, save = (take(given, option) for option in _OWN)
    plan = prepare(Question(test, given))
    others = [(option, path) for option, path in (("--plot", plot), ("--save", save)) if path]
    delivery = Delivery.checked(chosen, output, others, plan.question.files)
    if save:
        from ..studies.save import as_study, check_save

        check_save(save)
    with streams.showing_progress():
        analysis = answer(plan)
        if plot:
            delivery.draw([analysis], plot)
    if save:
        delivery.files[save] = as_study(analysis, save)
    delivery.send_analyses([analysis], [])


def query_command(test: str) -> Callable[..., None]:
    def command(context: typer.Context, **arguments: Any) -> None:
        with streams.exit_codes():
            refuse_leftovers(context.args, test, _OWN)
            _query(test, given_once(arguments))

    parameters = [
        parameter(option, panel)
        for panel, options in PANELS.items()
        for option in options
        if test in option.tests
    ]
    return with_parameters(command, parameters + [parameter(option, "Output") for option in _OWN])
