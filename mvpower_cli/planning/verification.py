"""A check of each power by plain simulation."""

from ..core.arrays import Array
from ..methods import simulation
from ..methods.base import Settings
from ..methods.sampling import Stream
from ..results import Result
from ..statistics.base import Statistic

_BEYOND_CHANCE = 4  # Standard errors.


def simulation_note(what: str, statistic: Statistic, settings: Settings) -> str:
    draws = simulation.draws_for(statistic, settings)
    return (
        f"{what} from {draws:,} simulated draws: a probability P is within "
        f"3·√(P(1 − P)/{draws:,}). Raise --draws for more digits."
    )


def add_verification(
    rows: list[Result], statistic: Statistic, cut: Array, settings: Settings
) -> None:
    draws = simulation.draws_for(statistic, settings)
    for index, row in enumerate(rows):
        if row.power is None:
            continue
        hits = simulation.exceedances(
            statistic, index, cut[[index]], settings.seed, Stream.VERIFY, range(draws)
        ).item()
        se = simulation.standard_error(hits, draws)
        row.verify = {"power": hits / draws, "se": se, "draws": draws}
        if abs(hits / draws - row.power) > _BEYOND_CHANCE * se + (row.error or 0):
            row.notes.append(f"The check by simulation disagrees with {row.method} beyond chance.")
