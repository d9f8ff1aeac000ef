"""A test and its parsed options. It keeps track of use, so that none is ignored in silence."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, Missing, Problems, listed, shown, suggestion
from .matrices import locate
from .options import FILE_OPTIONS, OPTIONS, flag, key_of

_OTHER_WORDS = {
    "sample_size": "n_total",
    "sig_level": "alpha",
    "significance": "alpha",
    "correlation": "corr",
    "covariance": "cov",
    "sigma": "sd",
    "std": "sd",
    "mu": "means",
    "attrition": "dropout",
    "ratio": "allocation",
    "effect_size": "f2",
    "d": "mahalanobis",
    "p": "outcomes",
    "m": "hypothesis_df",
    "k": "groups",
}


def unknown_option(spelling: str, test: str | None, also: Collection[str] = ()) -> str:
    """The message for a name that this test does not take."""
    key = key_of(spelling)
    own = [name for name, option in OPTIONS.items() if test in (None, *option.tests)]
    if key == "n":
        meanings = {"n_total": "people in all", "n_per_group": "people in each group"}
        meanings["error_df"] = "the papers' n"
        offered = [f"{flag(name)} ({what})" for name, what in meanings.items() if name in own]
        return (
            f"{shown(spelling)} could mean people or degrees of freedom. Use "
            f"{listed(offered, 'or')}."
        )
    if key in ("r2", "r_squared") and "rho" in own:
        return f"{shown(spelling)} is not known. Give the square root of R² as --rho."
    if key in OPTIONS and key not in own:
        hint = " Here use --n-total." if key in ("n_per_group", "error_df", "group_sizes") else ""
        return (
            f"{flag(key)} is for {listed(OPTIONS[key].tests)}, not {test}.{hint or ' Remove it.'}"
        )
    meant = key if _OTHER_WORDS.get(key) not in own else _OTHER_WORDS[key]
    close = suggestion(meant.replace("_", "-"), [*map(flag, own), *also])
    remedy = close or f" See mvpower {test or 'wilks'} --help for the options."
    return f"{shown(spelling)} is not known.{remedy}"


class Question:
    def __init__(
        self,
        test: str,
        given: Mapping[str, Any],
        folder: Path = Path(),
        defaults: Collection[str] = (),
    ) -> None:
        """``defaults`` are the given options that may give way to others or go unused."""
        self.test, self.defaults = test, frozenset(defaults)
        self.given: dict[str, Any] = {}
        """As the user wrote them, but with files as paths."""
        self.used: set[str] = set()
        self._values: dict[str, Any] = {}
        problems = []
        for name, value in given.items():
            if name not in OPTIONS or test not in OPTIONS[name].tests:
                problems.append(unknown_option(name, test))
            elif value is not None:
                try:
                    self._add(name, value, folder)
                except InputError as error:
                    problems.append(f"{flag(name)}: {error}")
        if problems:
            raise Problems(problems)

    def _add(self, name: str, value: Any, folder: Path) -> None:
        if name == "data" and isinstance(value, str):
            value = Path(os.path.expanduser(value))
        self.given[name] = value = locate(value, folder) if name in FILE_OPTIONS else value
        if (parsed := OPTIONS[name].parse(value)) is not False:
            self._values[name] = parsed

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def insists_on(self, name: str) -> bool:
        return name in self and name not in self.defaults

    def get(self, name: str, default: Any = None) -> Any:
        self.used.add(name)
        return self._values.get(name, default)

    def need(self, name: str, purpose: str) -> Any:
        if name not in self:
            raise Missing(f"{flag(name)} is missing. Add it: {purpose}.")
        return self.get(name)

    def agree(self, name: str, count: int, source: str) -> int:
        """A count that follows from other options, and which this one may only repeat."""
        if self.insists_on(name) and self.get(name) != count:
            raise InputError(
                f"{flag(name)} is {self.get(name)}, but {source} makes it {count}. "
                "Correct one of them."
            )
        return count

    def one_of(self, *names: str, what: str) -> str | None:
        present = [name for name in names if self.insists_on(name)]
        present = present or [name for name in names if name in self]
        if len(present) > 1:
            raise InputError(f"{listed(map(flag, present))} each give {what}. Keep one of them.")
        return present[0] if present else None

    def refuse_unused(self) -> None:
        problems = []
        for name in self._values:
            if name not in self.used | self.defaults:
                partner = OPTIONS[name].goes_with or "another kind of design"
                problems.append(
                    f"{flag(name)} would be ignored: it goes with {partner}. Remove it."
                )
        if problems:
            raise Problems(problems)

    @property
    def files(self) -> list[Path]:
        lists = (value if isinstance(value, list) else [value] for value in self.given.values())
        return [item for items in lists for item in items if isinstance(item, Path)]
