"""``expect``: what a study says that its results should be."""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from ..errors import InputError, shown, suggestion
from ..inputs import values
from ..results import RESULT_KEYS, Check, Result, flattened

_LISTS = ("group_sizes", "enrol_sizes", "omega", "rho", "delta", "raw", "df", "f_df")
_TEXTS = (
    "name",
    "test",
    "statistic",
    "method",
    "hypothesis",
    "solved_for",
    "null_law",
    "p_value_method",
    "report",
    "term",
)
_ANSWER = ("n_total", "group_sizes", "scale", "power", "error", "f2", "f", "partial_eta2")
_NESTED = {
    "verify": ("power", "se", "draws"),
    "pilot": (
        "value",
        "p_value",
        "f",
        "chi_square",
        "df",
        "dropped",
        "exact_p_value",
        "f_df",
        "f_p_value",
        "epsilon",
        "group_sizes",
    ),
    "quantiles": ("probability", "null", "alternative"),
    "cdf": ("value", "null", "alternative"),
    "moments": ("raw", "log_mean", "log_sd"),
    **dict.fromkeys(
        ("neighbours", "by_direction", "other_spread", "bias_corrected", "smaller_effect"), _ANSWER
    ),
}


class Wanted(NamedTuple):
    value: Any
    rounding: float = 0.0
    """Half a unit of the last digit written."""


class Expectation(NamedTuple):
    key: str
    by_row: list[Wanted]
    """One for each row, or one for all."""
    within: float | None


def _rounding(text: str, value: float) -> float:
    try:
        exponent = int(Decimal(text.strip().rstrip("%")).as_tuple().exponent)
    except InvalidOperation:
        exponent = -12
    half = 0.5 * 10.0 ** min(exponent - 2 * text.endswith("%"), 50)
    return min(half, 0.005 * max(1, abs(value)))


def _wanted(leaf: str, given: Any) -> Wanted:
    if given is None:
        return Wanted(None)
    if leaf in _TEXTS:
        return Wanted(values.text(given))
    if leaf == "most_powerful":
        return Wanted(values.switch(given))
    if leaf in _LISTS:
        numbers = values.numbers(given)
        texts = given if isinstance(given, list) else given.split(",")
        return Wanted(numbers, max(_rounding(text, max(numbers)) for text in texts))
    number = values.number(given, percent=True)
    return Wanted(int(number) if given.isdecimal() else number, _rounding(given, number))


def _check_key(key: str) -> None:
    first, *rest = key.split(".")
    comparable = [name for name in RESULT_KEYS if name not in ("notes", "checks")]
    if first not in comparable or (rest and first not in _NESTED):
        hint = suggestion(first, [*comparable, "within"]) or " See the keys with --format json."
        raise InputError(f"is no result key.{hint}")
    if first in _NESTED and (not rest or rest[-1] not in _NESTED[first]):
        raise InputError(f"is no result key. Name a part of {first}: {', '.join(_NESTED[first])}.")


def expectation(key: str, given: Any, within: float | None, rows: int | None) -> Expectation:
    """``rows`` is how many the analysis has, if that is known."""
    try:
        _check_key(key)
    except InputError as error:
        raise InputError(f"expect: {shown(key)} {error}") from None
    leaf = key.rsplit(".", 1)[-1]
    try:
        if isinstance(given, str) and leaf not in (*_TEXTS, *_LISTS):
            given = given.split(",")
        several = isinstance(given, list) and (
            leaf not in _LISTS or all(isinstance(item, list) for item in given)
        )
        by_row = [_wanted(leaf, item) for item in (given if several else [given])]
    except InputError as error:
        raise InputError(f"expect: {key}: {error}") from None
    if not by_row or (rows and len(by_row) not in (1, rows)):
        raise InputError(
            f"expect: {key} has {len(by_row)} values, but the analysis has {rows} rows. "
            "Give one value, or one for each row."
        )
    return Expectation(key, by_row, within)


def _agrees(wanted: Any, computed: Any, within: float) -> bool:
    if isinstance(wanted, list) and isinstance(computed, list):
        pairs = zip(wanted, computed, strict=False)
        return len(wanted) == len(computed) and all(_agrees(a, b, within) for a, b in pairs)
    if isinstance(wanted, int | float) and isinstance(computed, int | float):
        return abs(wanted - computed) <= within * (1 + 1e-9)
    return bool(wanted == computed)


def _checks(expectations: list[Expectation], row: Result, index: int) -> Iterator[Check]:
    record = flattened(row.to_dict())
    for key, by_row, within in expectations:
        wanted, computed = by_row[index % len(by_row)], record.get(key)
        first = computed[0] if isinstance(computed, list) and computed else computed
        if within is None or isinstance(first, bool):
            error = record.get(key.removesuffix("power") + "error") if key.endswith("power") else 0
            within = wanted.rounding + (error or 0) if isinstance(first, float) else 0.0
        passed = _agrees(wanted.value, computed, within)
        yield Check(key=key, expected=wanted.value, computed=computed, within=within, passed=passed)


def add_checks(expectations: list[Expectation], rows: list[Result]) -> None:
    for index, row in enumerate(rows if expectations else []):
        row.checks = list(_checks(expectations, row, index))
