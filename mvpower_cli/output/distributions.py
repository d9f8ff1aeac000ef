"""Sheets of quantiles, CDFs and moments."""

from collections.abc import Callable, Iterator

from .. import phrases
from ..results import Result
from .scales import on_scales, scales_of
from .sheet import Cell, Sheet

_Lines = Iterator[list[str]]


def _laws(row: Result) -> list[str]:
    return ["null", "alternative"] if row.solved_for else ["null"]


def _quantile_lines(row: Result, width: int) -> _Lines:
    digits = 3 if row.method == "simulation" else 4
    for law in _laws(row):
        for point in row.quantiles or []:
            value = point["null"] if law == "null" else point["alternative"]
            texts = [*on_scales(row, value, digits), ""][:width]
            yield [law, f"{point['probability']:.12g}", *texts]


def _cdf_lines(row: Result, width: int) -> _Lines:
    digits = 3 if row.method == "simulation" else 4
    for point in row.cdf or []:
        chances = [point["null"], point["alternative"]][: len(_laws(row))]
        texts = ["–" if chance is None else phrases.figure(chance, digits) for chance in chances]
        yield [*[*on_scales(row, point["value"], 6), ""][:width], *texts]


def _moment_lines(row: Result, width: int) -> _Lines:
    found = list((row.moments or {}).values())
    names = [f"E(Λ^{k})" for k in range(1, len(found[0]["raw"]) + 1)] + [
        "mean of ln Λ",
        "SD of ln Λ",
    ]
    columns = [[*moments["raw"], moments["log_mean"], moments["log_sd"]] for moments in found]
    for name, *values in zip(names, *columns, strict=True):
        yield [name, *("–" if value is None else phrases.figure(value, 5) for value in values)]


def distribution_sheets(rows: list[Result], keys: dict[str, list[str]]) -> list[Sheet]:
    scales = max((scales_of(row) for row in rows[:50]), key=len)
    if len({tuple(scales_of(row)) for row in rows[:50]}) > 1:
        scales = ["ln Λ, trace or root", *scales[1:]]
    laws = [law.capitalize() for law in _laws(rows[0])]
    kinds: list[tuple[str, str, list[str], Callable[[Result, int], _Lines]]] = [
        (
            "quantiles",
            f"Quantiles of the {scales[0]}".replace("the ln", "ln"),
            ["Under", "Probability", *scales],
            _quantile_lines,
        ),
        ("cdf", "Chance of a value at or below", [*scales, *laws], _cdf_lines),
        ("moments", "Moments", ["", *laws], _moment_lines),
    ]
    sheets = []
    for key, title, header, lines in kinds:
        cells = [
            [Cell(text) for text in (*(column[index] for column in keys.values()), *line)]
            for index, row in enumerate(rows)
            if getattr(row, key)
            for line in lines(row, len(scales))
        ]
        if cells:
            sheets.append(Sheet(title, header=[*keys, *header], rows=cells, keys=len(keys) + 1))
    return sheets
