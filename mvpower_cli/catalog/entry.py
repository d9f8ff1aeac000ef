"""What a test declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..reading import options as o
from ..reading.designs.design import Design
from ..reading.designs.shapes import with_shapes
from ..reading.option import Option
from ..reading.question import Question
from ..reading.values import Choice
from ..statistics.base import Statistic
from ..statistics.mixed import Satterthwaite
from ..statistics.unequal import Welch

SHORT_NAMES = {"gg": "greenhouse-geisser", "hf": "huynh-feldt"}


@dataclass(frozen=True)
class Test:
    name: str
    summary: str
    examples: tuple[str, ...]
    """Each is the options of a command line."""
    designs: Callable[[Question], list[Design]]
    """One for each hypothesis asked about."""
    effects: tuple[Option[Any], ...]
    """The options that can give the effect."""
    others: tuple[Option[Any], ...]
    """Its other options, beside those that every test takes."""
    usual: tuple[Option[Any], ...]
    """Those for the first screen of help."""
    statistics: Mapping[str, type[Statistic]]
    methods: tuple[str, ...] = ("exact", "simulation")
    """Those that cover some design of it, for the help."""
    implies: Callable[[Question], None] = lambda _: None
    """Settles what its options imply for one another."""
    heading: str = ""
    """For a table of several statistics."""
    by_default: str = "all"
    """Which statistics are shown, for the help."""
    shows_level: bool = False
    """Every row has its true level."""
    refusals: Mapping[tuple[str, ...], str] = field(default_factory=dict)
    """Why it does not take some options of other tests, as what follows an option's name."""

    def read(self, question: Question) -> list[Design]:
        self.implies(question)
        question.freeze()
        return with_shapes(question, self.designs(question))

    @property
    def kinds(self) -> Mapping[str, type[Statistic]]:
        """The statistics that a row can have: those to choose from, and what options bring."""
        return {**self.statistics, Welch.name: Welch, Satterthwaite.name: Satterthwaite}

    @cached_property
    def options(self) -> dict[str, Option[Any]]:
        """In the order of the help."""
        taken = {*o.EVERY_TEST, *self.effects, *self.others}
        options = {name: option for name, option in o.OPTIONS.items() if option in taken}
        options[o.METHOD.name] = replace(
            o.METHOD,
            help=f"auto (default), all, {', '.join(self.methods)}.",
            choices=("auto", "all", *self.methods),
        )
        if o.CRITICAL.name in options:
            own = {name for kind in self.statistics.values() for name in kind.null_laws}
            laws = [name for name in o.CRITICAL.choices if name in own]
            options[o.CRITICAL.name] = replace(
                o.CRITICAL,
                help=f"{o.CRITICAL.help} Or a law by name: {', '.join(laws)}.",
                choices=("exact", "approximate", *laws),
            )
        if len(self.statistics) > 1:
            options[o.STATISTIC.name] = replace(
                o.STATISTIC,
                parse=Choice(self.statistics, SHORT_NAMES).many,
                help=f"{', '.join(self.statistics)}; by default {self.by_default}.",
                choices=self.statistics,
            )
        return options
