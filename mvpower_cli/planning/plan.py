"""Everything that can be checked before computing: a question becomes a plan."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from math import prod

import numpy as np

from ..core.arrays import Array
from ..design.base import Design
from ..design.covariances import GROUP_EFFECTS, ONE_SAMPLE_EFFECTS, groups_design, one_sample_design
from ..design.independence import INDEPENDENCE_EFFECTS, independence_design
from ..design.linear import LINEAR_EFFECTS, linear_design
from ..design.sizes import Steps, given_sizes, search_steps
from ..errors import InputError, Missing, listed
from ..inputs.options import EFFECT_SIZES, OPTIONS, SIZES, flag
from ..inputs.question import Question
from ..limits import MAX_CELLS, MAX_ROWS
from ..methods.base import DEFAULT_SEED, Settings
from ..methods.choice import METHODS
from ..statistics.bartlett import BoxM
from ..statistics.base import LikelihoodRatio, Statistic, WithCgf
from ..statistics.manova import STATISTICS
from .calculator import Calculator, Cases

_DESIGNS: dict[str, tuple[Callable[[Question], Design], tuple[str, ...]]] = {
    "wilks": (linear_design, LINEAR_EFFECTS),
    "manova": (linear_design, LINEAR_EFFECTS),
    "blockind": (independence_design, INDEPENDENCE_EFFECTS),
    "bartlett": (groups_design, GROUP_EFFECTS),
    "covariance": (one_sample_design, ONE_SAMPLE_EFFECTS),
}
_NULL_ONLY = ("observed", "observed_m", "quantiles", "cdf", "moments")


@dataclass
class Plan:
    question: Question
    design: Design
    unknown: str | None
    """``power``, ``size`` or ``scale``; None if there is no effect to have power for."""
    axes: dict[str, Array]
    """The values of each option that may be swept, the slowest first."""
    size_option: str | None
    sizes: Array
    steps: Steps
    calculators: list[Calculator] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def case_count(self) -> int:
        return prod(map(len, self.axes.values()))

    @property
    def compares_all(self) -> bool:
        return "all" in self.question.get("method", [])

    def places(self, start: int, stop: int) -> dict[str, Array]:
        """For each axis, where on it these cases lie."""
        shape = [len(values) for values in self.axes.values()]
        return dict(zip(self.axes, np.unravel_index(np.arange(start, stop), shape), strict=True))

    def effect_places(self, start: int, stop: int) -> Array:
        option = self.design.effect_option or ""
        return self.places(start, stop).get(option, np.zeros(stop - start, dtype=int))

    def cases(self, start: int, stop: int) -> Cases:
        places, first = self.places(start, stop), np.zeros(stop - start, dtype=int)
        values = {name: self.axes[name][index] for name, index in places.items()}
        return Cases(
            self.sizes[:, places.get(self.size_option or "", first)],
            values.get("scale", first + 1.0),
            self.design.strengths[self.effect_places(start, stop)],
            values["alpha"],
            values.get("power", first + np.nan),
        )


def _unknown(question: Question, design: Design, size_option: str | None) -> str | None:
    sizes = listed([flag(n) for n in SIZES[:3] if question.test in OPTIONS[n].tests], "or")
    if design.effect_option is None:
        if size_option is None:
            raise Missing(f"The size is missing. Give {sizes}.")
        if question.insists_on("power"):
            raise InputError("--power needs an effect to plan for. Give one, or remove --power.")
        return None
    if "power" in question and size_option:
        return "scale"
    if design.effect_option == "omega" and not size_option:
        raise Missing(
            "--omega is the effect at one size, so give that size, as --error-df or --n-total. "
            "To search for a size, give --omega1, --f2 or --means instead."
        )
    if "power" not in question and not size_option:
        raise Missing(
            f"Say what you want to know: give --power 0.8 for the sample size, or {sizes} for "
            "the power."
        )
    return "power" if size_option else "size"


def _axes(
    question: Question, design: Design, unknown: str | None, size_option: str | None
) -> dict[str, Array]:
    axes = {}
    if size_option:
        values = question.get(size_option)
        axes[size_option] = values.sum(keepdims=True) if size_option == "group_sizes" else values
    if unknown in ("size", "scale"):
        axes["power"] = question.get("power")
    if design.effect_option in EFFECT_SIZES:
        axes[design.effect_option] = question.get(design.effect_option)
    if unknown in ("size", "power"):
        axes["scale"] = question.get("scale", np.ones(1))
    return axes | {"alpha": question.get("alpha", np.array([0.05]))}


def _check_extent(question: Question, design: Design, cases: int) -> None:
    methods = question.get("method", ["auto"])
    rows = cases * len(_statistics(question)) * (len(METHODS) if "all" in methods else len(methods))
    rows *= max(len(question.get(name, [0])) for name in ("quantiles", "cdf"))
    groups, outcomes = design.model.groups, design.model.outcomes
    directions = min(outcomes, groups) if design.model.hypothesis_df == groups - 1 else outcomes
    most = min(MAX_ROWS, MAX_CELLS // (groups + directions))
    if rows > most:
        raise InputError(
            f"This sweep has {rows:,} rows, and the limit for this design is {most:,}. "
            "Use larger steps, or sweep fewer options at once."
        )


def _statistics(question: Question) -> list[str]:
    return question.get(
        "statistic", list(STATISTICS) if question.test == "manova" else [question.test]
    )


def _settings(question: Question, methods: list[str], has_effect: bool) -> Settings:
    may_simulate = not {"auto", "all", "simulation"}.isdisjoint(methods)
    tolerance = question.get("tolerance") if may_simulate and has_effect else None
    if not (may_simulate or (has_effect and "verify" in question)):
        return Settings(tolerance)
    return Settings(tolerance, question.get("draws"), question.get("seed", DEFAULT_SEED))


def _add_calculators(plan: Plan) -> None:
    """Every pair of statistic and method that applies. One asked for by name must have a pair."""
    question, has_effect = plan.question, plan.unknown is not None
    asked, statistics = question.get("method", ["auto"]), _statistics(question)
    settings, critical = _settings(question, asked, has_effect), question.get("critical", "exact")
    methods = list(METHODS) if plan.compares_all else asked
    obstacles = {}
    for name, method in product(statistics, methods):
        calculator = Calculator(plan.design.model, name, method, settings, critical)
        if obstacle := calculator.obstacle(calculator.statistic(plan.cases(0, 1)), has_effect):
            obstacles[name, method] = obstacle
        else:
            plan.calculators.append(calculator)
    covered = {word for c in plan.calculators for word in (c.statistic_name, c.method)}
    for (name, method), obstacle in obstacles.items():
        named = {name} if "statistic" in question or not covered else set()
        if (named | (set() if plan.compares_all else {method})) - covered:
            remedy = "approximate" if obstacle.startswith("--critical") else "auto"
            raise InputError(f"{obstacle} Use {obstacle.split()[0]} {remedy}.")
        if not plan.compares_all:
            plan.notes.append(f"{obstacle} That row is left out.")


def _check_effect(plan: Plan) -> None:
    design, axes = plan.design, plan.axes
    scale = axes.get("scale", np.ones(1))
    largest = design.model.largest_amplitude / max(design.strengths.max(), 1e-300)
    if scale.max() > largest:
        raise InputError(
            f"--scale {scale.max():g} takes the {design.model.scaled} out of their range. "
            f"Keep it below {largest:.4g}."
        )
    if "power" not in axes:
        return
    if axes["power"].min() <= axes["alpha"].max():
        raise InputError(
            f"--power {axes['power'].min():g} is not above --alpha {axes['alpha'].max():g}, which "
            "is the power with no effect at all. Raise --power."
        )
    unit = design.model.statistic(plan.sizes[:, :1], np.ones(1)).noncentrality[0]
    if not (unit > 0 and scale.min() > 0 and design.strengths.min() > 0):
        option = flag(design.effect_option or "" if scale.min() else "scale")
        raise InputError(
            f"{option} gives no effect: {design.words.hypothesis}, so the power stays at α and "
            "never reaches --power. Give an effect that departs from this hypothesis."
        )


def observed_y(question: Question, statistic: Statistic) -> Array | None:
    option = question.one_of("observed", "observed_m", what="the observed statistic")
    if option is None:
        return None
    value = question.get(option)
    if option == "observed_m":
        return np.full(len(statistic), value)
    if not isinstance(statistic, LikelihoodRatio):
        if (value / statistic.unit > statistic.ceiling).any():
            raise InputError(
                f"--observed is above {statistic.p}, the most for {statistic.title}. Correct it."
            )
        return value / statistic.unit
    if not 0 < value <= np.exp(statistic.origin.min()):
        remedy = (
            "Give Box's M as --observed-m." if isinstance(statistic, BoxM) else "Give Λ itself."
        )
        top = np.exp(statistic.origin.min())
        raise InputError(
            f"--observed is {value:g}, but Λ is above 0 and at most {top:.4g}. {remedy}"
        )
    return (np.log(value) - statistic.origin) / statistic.unit


def _check_extras(plan: Plan) -> None:
    question = plan.question
    statistics = {c.statistic_name: c.statistic(plan.cases(0, 1)) for c in plan.calculators}
    if "observed" in question and len(statistics) > 1:
        raise InputError("--observed is the value of one statistic. Name it with --statistic.")
    if plan.size_option is None and ("observed" in question or "observed_m" in question):
        option = flag("observed" if "observed" in question else "observed_m")
        raise InputError(f"{option} comes from a study of a known size. Give that size.")
    for statistic in statistics.values():
        observed_y(question, statistic)
        known = isinstance(statistic, WithCgf if plan.unknown else LikelihoodRatio)
        if question.get("moments") and not known:
            raise InputError(
                f"--moments needs a generating function, and {statistic.title} has none here. "
                "Use --quantiles instead."
            )
    question.get("name")
    if plan.unknown:
        question.used |= {"verify", "report"}
    if plan.design.model.counts_people:
        question.get("dropout")


def prepare(question: Question) -> Plan:
    make_design, effects = _DESIGNS[question.test]
    if not any(name in question for name in (*effects, *_NULL_ONLY)):
        sensitivity = "power" in question and any(name in question for name in SIZES)
        raise Missing(
            f"The effect is missing. Give one of {listed(map(flag, effects), 'or')}."
            + " To find the detectable effect, start from any value." * sensitivity
        )
    design = make_design(question)
    size_option = question.one_of(*SIZES, what="the size")
    unknown = _unknown(question, design, size_option)
    axes = _axes(question, design, unknown, size_option)
    _check_extent(question, design, prod(map(len, axes.values())))
    if size_option:
        sizes = given_sizes(question, size_option, design.model)
        steps = Steps(sizes[:, 0], 1, 1)
    else:
        steps = search_steps(question, design.model)
        sizes = steps.sizes(np.array([steps.least]))
    plan = Plan(question, design, unknown, axes, size_option, sizes, steps, notes=[*design.notes])
    _check_effect(plan)
    _add_calculators(plan)
    _check_extras(plan)
    question.refuse_unused()
    return plan
