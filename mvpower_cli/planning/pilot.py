"""The pilot study's own test, and the correction of its optimistic effect."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Array, quiet
from ..core.roots import find_roots
from ..design.base import Companion, Design
from ..methods.base import Settings
from ..methods.packaged import box_factor, box_null, f_law
from ..results import PilotTest
from ..statistics.base import LikelihoodRatio, WithCgf
from ..statistics.linear import RootStatistic
from ..statistics.traces import Hotelling
from .calculator import Calculator, Cases
from .distributions import optional

BIAS = (
    "A pilot overstates the effect, since noise adds to it: this plug-in answer is biased towards "
    "high power and small sizes."
)


def pilot_test(design: Design, calculator: Calculator) -> PilotTest:
    """The statistic with its F or χ², as R's summary.manova and SPSS compute them."""
    assert design.pilot is not None
    model, pilot, one = design.pilot_model or design.model, design.pilot, np.ones(1)
    statistic = replace(calculator, model=model).statistic(Cases(pilot.sizes[:, None], *[one] * 4))
    y = model.as_observed(statistic)
    test = PilotTest(
        columns=pilot.columns,
        groups=[label for label in pilot.labels if label],
        group_sizes=pilot.sizes.astype(int).tolist(),
        dropped=pilot.dropped,
        value=y.item(),
        p_value=None,
    )
    if isinstance(statistic, RootStatistic):
        name = "pillai-samson" if isinstance(statistic, Hotelling) else statistic.packaged_law
        fitted, value = f_law(name, statistic), (statistic.unit * y).item()
        test["value"] = float(np.exp(value)) if isinstance(statistic, LikelihoodRatio) else value
        law = fitted.null()
        if np.isfinite(fitted.df2[0]):
            test["f"] = (fitted.ratio(y, statistic.rows) * fitted.df2 / fitted.df1).item()
            test["df"] = [fitted.df1.item(), fitted.df2.item()]
    else:
        law = box_null(statistic, Settings())
        test["chi_square"], test["df"] = (box_factor(statistic) * y).item(), [statistic.df]
    test["p_value"] = optional(law.tails(y, statistic.rows).upper)[0]
    return test


@quiet
def bias_corrected(design: Design) -> Companion:
    """The effect, shrunk until the likelihood-ratio statistic's mean is what the pilot gave."""
    assert design.pilot is not None
    model, sizes = design.pilot_model or design.model, design.pilot.sizes[:, None]
    observed = model.as_observed(model.statistic(sizes, np.ones(1)))

    def mean(shrinkage: Array) -> Array:
        statistic = model.statistic(sizes, shrinkage)
        assert isinstance(statistic, LikelihoodRatio)
        if isinstance(statistic, WithCgf):
            return statistic(np.zeros(1), statistic.rows)[1]
        return statistic.null_cgf(np.zeros(1), statistic.rows)[1] + statistic.noncentrality

    def mismatch(log_shrinkage: Array, rows: Array) -> tuple[Array, Array]:
        return np.log(mean(np.exp(log_shrinkage)) / observed), np.ones(1)

    strength = np.full(1, np.nan)
    if mean(np.zeros(1)) < observed:
        strength = np.exp(find_roots(mismatch, np.zeros(1), -30, 0, secant=True))
    return Companion("bias_corrected", "corrected for bias", design.model, strength)
