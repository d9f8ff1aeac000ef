"""The Typer application, with each command's summary and examples."""

import typer

from ..version import __version__
from . import streams
from .parameters import TextCommand
from .query import query_command

COMMANDS = {
    "wilks": (
        "Wilks' Λ: MANOVA, MANCOVA, repeated measures, Hotelling's T².",
        'wilks --means "10,20; 12,23" --sd 4,5 --corr 0.3 --power 0.8',
        "wilks --outcomes 3 --groups 3 --f2 0.0625 --n-total 60:150:30",
        "wilks -p 4 -m 3 --error-df 20 --omega 15,8,3",
    ),
    "manova": (
        "Wilks, Pillai, Hotelling–Lawley and Roy, side by side.",
        "manova --outcomes 3 --groups 3 --f2 0.0625 --n-total 114",
        "manova -p 3 --groups 3 --eta2 0.1 --power 0.8 --statistic pillai",
    ),
    "blockind": (
        "Independence of two sets: canonical or multiple correlation.",
        "blockind --p1 2 --p2 3 --rho 0.3,0.2 --power 0.8",
        "blockind --p1 1 --p2 5 --rho 0.3 --n-total 95 --power 0.9",
    ),
    "bartlett": (
        "Equal covariance matrices in two or more groups: Box's M.",
        "bartlett --delta 0.2,0.5,0.7 --n-per-group 20:40:5",
        'bartlett --cov "4,1; 1,2" --cov "2,0; 0,2" --power 0.8',
        "bartlett -p 3 --group-sizes 20,25,22 --observed-m 24.1",
    ),
    "covariance": (
        "One sample against a given covariance matrix, and means.",
        "covariance --delta 1.5,1.5 --power 0.9",
        "covariance --delta 1.2,0.8 --mean-shift 0.3,0 --n-total 80",
    ),
    "table": (
        "Run YAML studies, or reproduce the papers' tables.",
        "table examples/trial.yaml --check",
        "table --paper butler-wood-2005/2 --check",
    ),
}
_HELP = ["--help", "-h"]
_LENIENT = {
    "allow_extra_args": True,  # These get messages of our own.
    "ignore_unknown_options": True,
    "token_normalize_func": lambda word: word.lower().replace("_", "-"),
}
_LISTS = "A LIST is 1,2,3 or 10:50:10 or 3x0.25. Several sizes, powers or scales make a sweep."


def _examples(lines: list[str]) -> str:
    return "\n\n".join(["Examples:", *(f"mvpower {line}" for line in lines)])


def _root(
    context: typer.Context,
    version: bool = typer.Option(False, "--version", help="Show the version.", is_eager=True),
) -> None:
    if version:
        print(f"mvpower {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def build_app(words: list[str]) -> typer.Typer:
    """Only what these words need: each command, and even the help option, slows the start."""
    streams.tolerate_any_encoding()
    named = [word for word in words[:1] if word in COMMANDS]
    with_help = not named or any(word in _HELP for word in words)
    app = typer.Typer(
        help="Power and sample size for multivariate tests, with an error bound on every answer. "
        "Give a size to get the power, --power to get the size, or both to get the detectable "
        "effect.",
        epilog=_examples([COMMANDS["wilks"][1]]),
        context_settings={"help_option_names": _HELP},
        rich_markup_mode="rich",
        pretty_exceptions_enable=False,
        add_completion=not named,
        add_help_option=not named,
    )
    app.callback(invoke_without_command=True)((lambda: None) if named else _root)
    for name in named or COMMANDS:
        summary, *examples = COMMANDS[name]
        if name == "table":
            from .table import table_command

            command, details = table_command(), ""
        else:
            command, details = query_command(name), f"\n\n{_LISTS}"
        app.command(
            name,
            cls=TextCommand,
            add_help_option=with_help,
            help=summary + details,
            epilog=_examples(examples),
            context_settings=_LENIENT,
        )(command)
    return app
