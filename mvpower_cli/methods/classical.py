"""The F approximations and asymptotic expansions. A statistic lists those that cover it."""

from collections.abc import Callable

from ..errors import Unavailable
from ..statistics.base import Statistic
from ..statistics.laws.base import Law
from .base import Method, Settings


def _method(name: str, title: str, source: str, covers: str, preposition: str = "by the") -> Method:
    def offer(statistic: Statistic) -> tuple[str, Callable[[Statistic], Law]]:
        if name not in statistic.classical_laws:
            raise Unavailable(f"it is for {covers}")
        return statistic.classical_laws[name]

    def null(statistic: Statistic, settings: Settings) -> Law:
        # A method that is a null law too serves as one where it has no alternative.
        law = name if name in statistic.null_laws else offer(statistic)[0]
        return statistic.exact_null() if law == "exact" else statistic.approximate_null(law)

    def alternative(statistic: Statistic, settings: Settings) -> Law:
        return offer(statistic)[1](statistic)

    return Method(name, title, source, null, alternative, preposition=preposition)


_LINEAR = "Wilks' Λ and the two traces of a linear hypothesis"
_WILKS = "Wilks' Λ of a linear hypothesis"
_RIVAL = "as compared in Butler and Wood, 2005, Statistics and Computing 15, 281–287"
_SUGIURA = "Sugiura, 1973, Annals of Statistics 1, 718–728"

CLASSICAL = (
    _method("obrien-shieh", "O'Brien–Shieh F approximation", "O'Brien and Shieh, 1992", _LINEAR),
    _method(
        "muller-peterson",
        "Muller–Peterson F approximation",
        "Muller and Peterson, 1984, Computational Statistics and Data Analysis 2, 143–158",
        _LINEAR,
    ),
    _method(
        "g-power",
        "G*Power's ε approximation",
        "Faul, Erdfelder, Lang and Buchner, 2007, Behavior Research Methods 39, 175–191",
        "the F tests of rmanova",
        "by",
    ),
    _method(
        "sugiura-fujikoshi",
        "Sugiura–Fujikoshi χ² expansion",
        "Sugiura and Fujikoshi, 1969, Annals of Mathematical Statistics 40, 942–952",
        _WILKS,
    ),
    _method(
        "kulp-nagarsenker",
        "Kulp–Nagarsenker beta expansion",
        "Kulp and Nagarsenker, 1984, Annals of Statistics 12, 1576–1583",
        _WILKS,
    ),
    _method(
        "sugiura",
        "Sugiura's local expansion",
        _SUGIURA,
        "blockind, covariance, and bartlett with two groups",
        "by",
    ),
    _method(
        "sugiura-near",
        "Sugiura's near-null expansion",
        _SUGIURA,
        "the one-sample covariance tests",
        "by",
    ),
    _method("edgeworth", "Edgeworth expansion", _RIVAL, "wilks and blockind"),
    _method("sugiura-1974", "Sugiura's 1974 expansion", _RIVAL, "bartlett with two groups", "by"),
)
