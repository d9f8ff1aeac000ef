"""More than power: cut-offs, p-values, quantiles, CDFs, moments and a check by simulation."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Array, as_probability, quiet
from ..core.saddlepoint import Cgf
from ..errors import Unavailable
from ..inputs.question import Question
from ..methods import simulation
from ..methods.base import Law, LawMaker, Settings
from ..methods.choice import METHODS, NULL_LAWS, best_null, null_is_simulated
from ..methods.exact import TRACE_REACH
from ..methods.saddlepoint import cgf_law
from ..methods.sampling import Stream
from ..results import Moments, Result
from ..statistics.base import LikelihoodRatio, Statistic, WithCgf
from ..statistics.traces import Hotelling, Pillai
from .calculator import Calculator
from .plan import observed_y

_TAIL_LAWS = ("saddlepoint", "mckeon", "pillai-samson", "roy-bound")


class NamedLaw(NamedTuple):
    name: str
    make: LawMaker


def optional(values: Array) -> list:
    """As Python numbers, with None for any that is not finite."""
    finite = np.isfinite(values)
    return (values if finite.all() else np.where(finite, values, np.array(None))).tolist()


def null_law(calculator: Calculator, statistic: Statistic, method: str) -> NamedLaw:
    if name := calculator.null_law(statistic):
        return NamedLaw(name, NULL_LAWS[name])
    if method in ("auto", "simulation"):
        return NamedLaw("simulation" if null_is_simulated(statistic) else "exact", best_null)
    return NamedLaw(method, METHODS[method].null)


def quantiles(law: Law, statistic: Statistic, probabilities: Array) -> Array:
    """On the users' scale, with a row for each design."""
    rows = np.repeat(statistic.rows, len(probabilities))
    unit = statistic.unit[rows]
    y = law.quantile(np.sign(unit) * np.tile(ndtri(probabilities), len(statistic)), rows)
    return (statistic.origin[rows] + unit * y).reshape(len(statistic), -1)


@quiet
def cdf(law: Law, statistic: Statistic, values: Array) -> Array:
    rows = np.repeat(statistic.rows, len(values))
    y = (np.tile(values, len(statistic)) - statistic.origin[rows]) / statistic.unit[rows]
    lower, upper = (y > 0).astype(float), (y <= 0).astype(float)
    inside = (y > 0) & (y < statistic.ceiling[rows])
    if inside.any():
        lower[inside], upper[inside] = law.tails(y[inside], rows[inside])
    return as_probability(np.where(statistic.unit[rows] > 0, lower, upper)).reshape(
        len(statistic), -1
    )


@quiet
def _upper_tail(law: Law, y: Array) -> Array:
    upper, positive = np.ones(len(y)), np.flatnonzero(~(y <= 0))
    if len(positive):
        upper[positive] = law.tails(y[positive], positive).upper
    return as_probability(upper)


def _simulation_note(what: str, statistic: Statistic, settings: Settings) -> str:
    draws = simulation.draws_for(statistic, settings)
    return (
        f"{what} from {draws:,} simulated draws: a probability P is within "
        f"3·√(P(1 − P)/{draws:,}). Raise --draws for more digits."
    )


def add_actual_alpha(
    rows: list[Result], calculator: Calculator, statistic: Statistic, cut: Array
) -> None:
    known = np.flatnonzero(np.isfinite(cut))
    sizes = _upper_tail(best_null(statistic.take(known), calculator.settings), cut[known])
    simulated = null_is_simulated(statistic)
    for index, size in zip(known.tolist(), optional(sizes), strict=True):
        rows[index].null_law, rows[index].actual_alpha = calculator.null_law(statistic), size
        if simulated:
            rows[index].notes.append(
                _simulation_note("The actual α is", statistic, calculator.settings)
            )


def _reach(law: str, statistic: Statistic) -> float:
    """The least p-value that a law resolves. Below it an approximate one does better."""
    if law == "exact" and isinstance(statistic, Pillai | Hotelling) and statistic.p > 1:
        return TRACE_REACH
    return 1e-3 if law == "simulation" else 0.0


def add_p_values(
    rows: list[Result], question: Question, calculator: Calculator, statistic: Statistic
) -> None:
    y, settings = observed_y(question, statistic), calculator.settings
    if y is None:
        return
    law = null_law(calculator, statistic, calculator.method)
    p_values = _upper_tail(law.make(statistic, settings), y)
    names = np.full(len(y), law.name, dtype=object)
    reach = _reach(law.name, statistic)
    for name in _TAIL_LAWS if reach else ():
        with suppress(Unavailable):
            approximate = _upper_tail(NULL_LAWS[name](statistic, settings), y)
            far = (names == law.name) & ~(p_values >= reach) & np.isfinite(approximate)
            p_values[far], names[far] = approximate[far], name
    for row, p_value, name in zip(rows, optional(p_values), names, strict=True):
        row.observed = question.get("observed_m", question.get("observed"))
        row.p_value, row.p_value_method = p_value, name
        if p_value is None:
            row.notes.append(f"The {name} null law broke down here, so there is no p-value.")
        elif name == "simulation":
            row.notes.append(_simulation_note("The p-value is", statistic, settings))
        elif name != law.name:
            row.notes.append(
                f"The p-value is below {reach:g}, where it is only approximate ({name})."
            )


def add_points(
    rows: list[Result], question: Question, calculator: Calculator, statistic: Statistic
) -> None:
    """Quantiles and CDFs, by the one method that gave these rows their power."""
    settings, has_effect = calculator.settings, rows[0].solved_for is not None
    method = rows[0].method if has_effect else calculator.method
    null = null_law(calculator, statistic, method)
    laws = [null.make(statistic, settings)]
    if has_effect:
        laws.append(METHODS[method].alternative(statistic, settings))
    for option, key, compute in (("quantiles", "probability", quantiles), ("cdf", "value", cdf)):
        if option not in question:
            continue
        points = question.get(option)
        found = [compute(law, statistic, points) for law in laws]
        if has_effect and calculator.method == "auto" and isinstance(statistic, WithCgf):
            gaps = np.flatnonzero(np.isnan(found[1]).any(axis=1))
            if len(gaps):
                missed = statistic.take(gaps)
                found[1][gaps] = compute(cgf_law(missed), missed, points)
            for gap in gaps:
                rows[gap].notes.append(f"The alternative's --{option} come from the saddlepoint.")
        for index, row in enumerate(rows):
            columns = [optional(values[index]) for values in found] + [[None] * len(points)]
            entries = zip(points.tolist(), *columns[:2], strict=True)
            setattr(row, option, [{key: x, "null": a, "alternative": b} for x, a, b in entries])
            if any(None in column for column in columns[:-1]):
                row.notes.append(
                    f"Some of --{option} are beyond the reach of {method}, and left out."
                )
    for row in rows:
        if "simulation" in (method, null.name):
            row.notes.append(_simulation_note("Quantiles and CDFs come", statistic, settings))
        if isinstance(statistic, LikelihoodRatio) and np.max(question.get("cdf", 0)) > 0:
            row.notes.append("--cdf takes ln Λ, which is never above 0. For a Λ, give its log.")


@quiet
def _moments(cgf: Cgf, statistic: Statistic, count: int) -> list[Moments]:
    orders, rows = np.arange(count + 1)[:, None], np.tile(statistic.rows, count + 1)
    found = cgf((orders * statistic.unit).ravel(), rows)
    value, slope, curvature = (array.reshape(count + 1, -1) for array in found)
    raw = np.exp(value + orders * statistic.origin)[1:].T
    means = statistic.origin + statistic.unit * slope[0]
    sds = np.abs(statistic.unit) * np.sqrt(curvature[0])
    columns = zip(optional(raw), optional(means), optional(sds), strict=True)
    return [Moments(raw=row, log_mean=mean, log_sd=sd) for row, mean, sd in columns]


def add_moments(rows: list[Result], statistic: Statistic, count: int) -> None:
    assert isinstance(statistic, LikelihoodRatio)
    found = {"null": _moments(statistic.null_cgf, statistic, count)}
    if isinstance(statistic, WithCgf) and rows[0].solved_for:
        found["alternative"] = _moments(statistic, statistic, count)
    for index, row in enumerate(rows):
        row.moments = {name: moments[index] for name, moments in found.items()}
        if any(0 in moments["raw"] for moments in row.moments.values()):
            row.notes.append("A moment shown as 0 is below 1e-308, the smallest number there is.")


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
        if abs(hits / draws - row.power) > 4 * se + (row.error or 0):
            row.notes.append(f"The check by simulation disagrees with {row.method} beyond chance.")
