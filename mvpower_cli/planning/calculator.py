"""The power of one statistic by one method, as a function of size and effect."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..design.base import Model
from ..errors import Unavailable
from ..methods.base import Request, Settings, cut_off
from ..methods.choice import METHODS, NULL_LAWS, evaluate
from ..methods.ladder import Best
from ..statistics.base import Statistic
from ..statistics.linear import RootStatistic
from ..statistics.manova import STATISTICS


class Cases(NamedTuple):
    """A batch of questions. What is to be solved for holds a placeholder."""

    sizes: Array
    scale: Array
    strength: Array
    alpha: Array
    target: Array

    def take(self, rows: Array) -> "Cases":
        return Cases(*(array[..., rows] for array in self))


@dataclass(frozen=True)
class Calculator:
    model: Model
    statistic_name: str
    method: str
    settings: Settings
    critical: str

    def statistic(self, cases: Cases) -> Statistic:
        statistic = self.model.statistic(cases.sizes, cases.scale * cases.strength)
        if isinstance(statistic, RootStatistic) and self.statistic_name in STATISTICS:
            return statistic.recast(STATISTICS[self.statistic_name])
        return statistic

    def null_law(self, statistic: Statistic) -> str | None:
        """The approximate law that sets the cut-off, if one does."""
        if self.critical == "approximate":
            return statistic.packaged_law
        return None if self.critical == "exact" else self.critical

    def obstacle(self, statistic: Statistic, has_effect: bool) -> str | None:
        """Why the options do not cover this statistic, if they do not."""
        option = f"--critical {self.critical}"
        try:
            if law := self.null_law(statistic):
                NULL_LAWS[law](statistic, self.settings)
            option = f"--method {self.method}"
            if method := METHODS.get(self.method):
                (method.alternative if has_effect else method.null)(statistic, self.settings)
        except Unavailable as reason:
            return f"{option} does not apply to {statistic.title} here: {reason}."
        return None

    def power(self, cases: Cases, aiming: bool = False, probing: bool = False) -> Best:
        """``aiming`` asks for a precision that tells the power from the target."""
        statistic, cut = self.statistic(cases), None
        if law := self.null_law(statistic):
            cut = cut_off(NULL_LAWS[law], statistic, Request(cases.alpha, self.settings))
        request = Request(
            cases.alpha, self.settings, cut, cases.target if aiming else None, probing
        )
        found = evaluate(self.method, statistic, request)
        found.power[~np.isfinite(found.cut)] = np.nan
        return found
