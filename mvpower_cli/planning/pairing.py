"""Which statistics and methods answer a plan."""

from itertools import product

from ..design.sizes import require_fit, search_steps
from ..errors import InputError
from ..inputs import options as o
from ..inputs.question import Question
from ..methods.base import DEFAULT_SEED, Settings
from ..methods.choice import METHODS
from .calculator import Calculator, Cases, Obstacle
from .plan import Plan


def _settings(question: Question, methods: list[str], has_effect: bool) -> Settings:
    may_simulate = not {"auto", "all", "simulation"}.isdisjoint(methods)
    tolerance = question.get(o.TOLERANCE) if may_simulate and has_effect else None
    if not (may_simulate or (has_effect and o.VERIFY in question)):
        return Settings(tolerance)
    return Settings(tolerance, question.get(o.DRAWS), question.get(o.SEED, DEFAULT_SEED))


def sample_case(plan: Plan, calculator: Calculator) -> Cases:
    """The first case, at a size at which the test can be run."""
    case = plan.cases(calculator.design)
    steps = search_steps(case.sizes[:, 0], calculator.model)
    return case._replace(sizes=case.sizes * steps.least)


def add_calculators(plan: Plan) -> None:
    """Every pair of statistic and method that applies. One asked for by name must have a pair."""
    question, has_effect, kinds = plan.question, plan.unknown is not None, plan.test.statistics
    asked, critical = question.get(o.METHOD, ["auto"]), question.get(o.CRITICAL, "exact")
    settings = _settings(question, asked, has_effect)
    methods = list(METHODS) if plan.compares_all else asked
    obstacles: dict[tuple[str, str], Obstacle] = {}
    for design in plan.designs:
        for name, method in product(question.get(o.STATISTIC, list(kinds)), methods):
            model = design.model.tested_by(kinds[name])
            if plan.size_option:
                require_fit(question, plan.size_option, plan.sizes, model)
            calculator = Calculator(design, model, kinds[name], method, settings, critical)
            statistic = calculator.statistic(sample_case(plan, calculator))
            if obstacle := calculator.obstacle(statistic, has_effect):
                obstacles[name, method] = obstacle
            else:
                plan.calculators.append(calculator)
    covered = {word for c in plan.calculators for word in (c.kind.name, c.method)}
    for (name, method), (option, message, remedy) in obstacles.items():
        named = {name} if o.STATISTIC in question or not covered else set()
        if (named | (set() if plan.compares_all else {method})) - covered:
            raise InputError(f"{message} Use {option} {remedy}.", about=option)
        if not plan.compares_all:
            plan.notes.append(f"{message} That row is left out.")
