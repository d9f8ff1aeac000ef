"""The sample-size paragraph of a protocol."""

from .. import phrases
from ..design.base import Design
from ..errors import listed
from ..inputs import options as o
from ..methods.choice import METHODS
from ..results import Answer, Result
from ..version import __version__
from .plan import Plan
from .unknown import Unknown


def _percent(value: float, error: float | None) -> str:
    """Cut, not rounded, so that a power short of its target never reads as reaching it."""
    places = max(0, phrases.decimals_for(error, 3) - 2)
    cut = int(value * 10 ** (places + 2) + 1e-9) / 10**places
    return f"over {100 - 10**-places:.{places}f}%" if cut >= 100 else f"{cut:.{places}f}%"


def _sample(sizes: list[int] | None, error_df: int = 0) -> str:
    if sizes is None:
        return f"{error_df:,} error degrees of freedom"
    if len(sizes) == 1:
        return f"{sizes[0]:,} participants"
    if len(set(sizes)) == 1:
        return f"{sizes[0]:,} participants per group ({sum(sizes):,} in all)"
    each = listed(f"{size:,}" for size in sizes) if len(sizes) < 7 else phrases.per_group(sizes)
    return f"groups of {each} participants ({sum(sizes):,} in all)"


def _finding(plan: Plan, row: Result) -> str:
    assert row.power is not None
    sample, power = _sample(row.group_sizes, row.error_df), _percent(row.power, row.error)
    if plan.unknown is Unknown.POWER:
        return f"With {sample}, the power is {power}."
    target = f"{100 * (row.target_power or 0):g}%"
    if plan.unknown is Unknown.SIZE:
        return f"To reach {target} power the study needs {sample}, which gives a power of {power}."
    size = f", which corresponds to f² = {phrases.figure(row.f2, 3)}" if row.f2 else ""
    return (
        f"With {sample}, the study has {target} power to detect {plan.design.model.scaled} "
        f"{phrases.figure(row.scale, 3)} times as large as these{size}."
    )


def _otherwise(plan: Plan, answer: Answer) -> str:
    if plan.unknown is Unknown.SIZE:
        return f"the study would need {_sample(answer['group_sizes'])}"
    if plan.unknown is Unknown.SCALE and "f2" in answer and plan.design.pilot is None:
        return f"the detectable f² would be {phrases.figure(answer['f2'], 3)}"
    if plan.unknown is Unknown.SCALE:
        return f"the detectable multiple would be {phrases.figure(answer['scale'], 3)}"
    return f"the power would be {_percent(answer['power'], answer['error'])}"


def _sensitivity(plan: Plan, row: Result, size_if_smaller: Answer | None) -> list[str]:
    sentences, companion = [], plan.design.companion
    if row.smaller_effect:
        power = _percent(row.smaller_effect["power"], row.smaller_effect["error"])
        sentence = (
            f"If the {plan.design.model.scaled} were a fifth smaller, the power would be {power}"
        )
        if plan.unknown is Unknown.SIZE and size_if_smaller:
            sentence += (
                f", and reaching the target would take {_sample(size_if_smaller['group_sizes'])}"
            )
        sentences.append(sentence + ".")
    if companion and row.other_spread:
        sentences.append(
            f"If the effect were {companion.label}, {_otherwise(plan, row.other_spread)}."
        )
    if row.bias_corrected:
        sentences.append(
            "A pilot tends to overstate the effect; after correcting for that bias "
            f"{_otherwise(plan, row.bias_corrected)}."
        )
    elif plan.design.pilot:
        sentences.append(
            "A pilot tends to overstate the effect, and chance alone could explain this one."
        )
    return sentences


def _method(row: Result) -> str:
    method = METHODS[row.method]
    bound = "whose error is not known"
    if row.error is not None:
        bound = f"with a numerical error below {phrases.margin(row.error)}"
    return (
        f"Power was computed in mvpower {__version__} {method.preposition} "
        f"{method.title} ({method.source}), {bound}."
    )


def paragraph(
    plan: Plan, design: Design, row: Result, place: int, size_if_smaller: Answer | None
) -> str:
    words, model = design.words, design.model
    effect = words.effects[place]
    kind = plan.test.statistics[row.statistic]
    test = kind.in_prose or kind.title
    level = f"at the {100 * row.alpha:g}% significance level"
    if row.actual_alpha is not None:
        level = (
            f"at a nominal significance level of {100 * row.alpha:g}% (the usual approximate "
            f"critical value has a true level of {100 * row.actual_alpha:.2g}%)"
        )
    if row.scale != 1 and plan.unknown is not Unknown.SCALE:
        effect += f", with the {model.scaled} multiplied by {row.scale:g}"
    sentences = [
        f"In a design with {words.layout}, the null hypothesis that {words.hypothesis} will be "
        f"tested with {test} {level}.",
        f"We assume multivariate normal data and {effect}.",
        _finding(plan, row),
    ]
    if row.enrol_sizes:
        dropout = f"{100 * plan.question[o.DROPOUT]:g}%"
        sentences.append(
            f"Allowing for {dropout} dropout, we will enrol {_sample(row.enrol_sizes)}."
        )
    return " ".join([*sentences, *_sensitivity(plan, row, size_if_smaller), _method(row)])
