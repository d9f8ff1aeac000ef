"""A check of each power by plain simulation."""

import numpy as np

from ..core.arrays import Array
from ..methods import simulation
from ..methods.base import Settings
from ..methods.sampling import Stream, block_size, generator
from ..results import Result
from ..statistics.base import Statistic
from .calculator import Calculator, Cases
from .imbalance import Effects

_MOST_IMBALANCES = 4000
_BEYOND_CHANCE = 4  # Standard errors.


def simulation_note(what: str, statistic: Statistic, settings: Settings) -> str:
    draws = simulation.draws_for(statistic, settings)
    return (
        f"{what} from {draws:,} simulated draws: a probability P is within "
        f"3·√(P(1 − P)/{draws:,}). Raise --draws for more digits."
    )


def _with_imbalance(
    effects: Effects, row: int, cut: float, draws: int, seed: int
) -> tuple[float, float, int]:
    """Each draw of the covariates serves a few of the outcomes, so its share is the unit."""
    count = min(_MOST_IMBALANCES, draws)
    statistic, rng = (
        effects.drawn(row, count, seed, Stream.VERIFY),
        generator(seed, Stream.VERIFY, 1),
    )
    each = min(-(-draws // count), 10 * block_size(statistic))
    shares = np.array([(statistic.draw(rng, own, each) > cut).mean() for own in range(count)])
    least = simulation.standard_error(shares.sum() * each, count * each)
    return float(shares.mean()), max(float(shares.std(ddof=1)) / count**0.5, least), count * each


def add_verification(rows: list[Result], calculator: Calculator, cases: Cases, cut: Array) -> None:
    statistic, seed = calculator.statistic(cases), calculator.settings.seed
    draws = simulation.draws_for(statistic, calculator.settings)
    for index, row in enumerate(rows):
        if row.power is None:
            continue
        if calculator.model.is_random:
            effects = calculator.effects(cases)
            power, se, made = _with_imbalance(effects, index, cut[index], draws, seed)
        else:
            hits = simulation.exceedances(
                statistic, index, cut[[index]], seed, Stream.VERIFY, range(draws)
            ).item()
            power, se, made = hits / draws, simulation.standard_error(hits, draws), draws
        row.verify = {"power": power, "se": se, "draws": made}
        if abs(power - row.power) > _BEYOND_CHANCE * se + (row.error or 0):
            row.notes.append(f"The check by simulation disagrees with {row.method} beyond chance.")
