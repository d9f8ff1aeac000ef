"""One function for each test. Their keywords are the command line's options."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import Parameter, Signature
from typing import Any

from .errors import InputError
from .inputs.options import OPTIONS, in_keys
from .inputs.question import Question
from .planning.answers import answer
from .planning.plan import prepare
from .results import Results


@contextmanager
def keyword_messages() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(in_keys(str(error))) from None


def _run(test: str, options: dict[str, Any]) -> Results:
    with keyword_messages():
        return Results(answer(prepare(Question(test, options))).rows)


def _with_options(function: Callable[..., Results]) -> Callable[..., Results]:
    """Lets help() and editors list the keywords."""
    own = [option for option in OPTIONS.values() if function.__name__ in option.tests]
    keywords = [Parameter(option.name, Parameter.KEYWORD_ONLY, default=None) for option in own]
    vars(function)["__signature__"] = Signature(keywords, return_annotation=Results)
    lines = "".join(f"\n    {option.name}: {in_keys(option.help)}" for option in own)
    function.__doc__ = f"{function.__doc__}\n{lines}"
    return function


@_with_options
def wilks(**options: Any) -> Results:
    """Wilks' Λ for MANOVA, MANCOVA, repeated measures and Hotelling's T²."""
    return _run("wilks", options)


@_with_options
def manova(**options: Any) -> Results:
    """The designs of wilks, with Wilks, Pillai, Hotelling and Roy side by side."""
    return _run("manova", options)


@_with_options
def blockind(**options: Any) -> Results:
    """Independence of two sets of variables: canonical or multiple correlation."""
    return _run("blockind", options)


@_with_options
def bartlett(**options: Any) -> Results:
    """Equal covariance matrices in two or more groups: Box's M."""
    return _run("bartlett", options)


@_with_options
def covariance(**options: Any) -> Results:
    """One sample against a given covariance matrix, with or without its means."""
    return _run("covariance", options)
