"""The pilot study's own test, and the correction of its optimistic effect."""

from typing import cast

import numpy as np

from ..core.arrays import Array, quiet
from ..core.roots import find_roots
from ..design.base import Companion
from ..results import PilotTest
from .calculator import Calculator

BIAS = (
    "A pilot overstates the effect, since noise adds to it: this plug-in answer is biased towards "
    "high power and small sizes."
)


def pilot_test(calculator: Calculator) -> PilotTest:
    """The statistic with its F or χ², as R's summary.manova and SPSS compute them."""
    design, pilot = calculator.design, calculator.design.pilot
    assert pilot is not None
    model = (design.pilot_model or design.model).tested_by(calculator.kind)
    statistic = model.statistic(pilot.sizes[:, None], np.ones(1))
    sample = {
        "columns": pilot.columns,
        "groups": [label for label in pilot.labels if label],
        "group_sizes": pilot.sizes.astype(int).tolist(),
        "dropped": pilot.dropped,
    }
    return cast(PilotTest, sample | statistic.printed_test())


@quiet
def bias_corrected(calculator: Calculator) -> Companion:
    """The effect, shrunk until what a pilot would show on average is what this one showed."""
    design = calculator.design
    assert design.pilot is not None
    model = (design.pilot_model or design.model).tested_by(calculator.kind).as_judged()
    sizes, strength = design.pilot.sizes[:, None], np.full(1, np.nan)
    observed = model.statistic(sizes, np.ones(1))

    def mismatch(log_shrinkage: Array, rows: Array) -> tuple[Array, Array]:
        return model.statistic(sizes, np.exp(log_shrinkage)).excess(observed), np.ones(1)

    if model.statistic(sizes, np.zeros(1)).excess(observed) < 0:
        strength = np.exp(find_roots(mismatch, np.zeros(1), -30, 0, secant=True))
    return Companion(
        "bias_corrected", "corrected for bias", "Bias-corrected", design.model, strength
    )
