"""What a linear design assumes of its means and their covariance, in words."""

import numpy as np

from .. import phrases
from ..core.arrays import Array
from ..errors import abridged
from ..model.experiment import Experiment, Means
from ..reading import options as o
from ..reading.designs.covariance_matrix import times_of
from ..reading.designs.design import Design, Source
from ..reading.designs.growth import Growth
from ..reading.designs.layout import Layout
from ..reading.designs.outcomes import Correlation
from ..reading.question import Question

_MOST_NAMES = 6


def triangle(values: Array, file: str, diagonal: bool = False) -> str:
    rows = [row[: place + diagonal] for place, row in enumerate(values.tolist())][not diagonal :]
    text = phrases.matrix(rows, file)
    return f"{text} (the lower triangle, by rows)" if phrases.fits_prose(rows) else text


def pilot_sample(source: Source, with_columns: bool = True) -> str:
    parts = [f"columns {abridged(source.columns, _MOST_NAMES)}"] if with_columns else []
    if source.labels:
        sizes = zip(source.labels, source.sizes, strict=True)
        groups = [f"{label} ({size:,.0f})" for label, size in sizes]
        parts.append(f"groups {abridged(groups, _MOST_NAMES)}")
    details = f" ({'; '.join(parts)})" if parts else ""
    return f"a pilot sample of {source.sizes.sum():,.0f} in {source.name}{details}"


def noncentralities(omega: Array, per_person: bool = False) -> str:
    per = " for each person in a group" if per_person else ""
    return f"noncentrality eigenvalues {phrases.figures(omega, digits=6)}{per}"


def correlation_in_words(question: Question, given: Correlation) -> str:
    option, values, pattern, times = given
    if len(values) == 1:
        return ""
    if pattern is None:
        return f"correlations {triangle(values, question.file_of(option))}"
    if times is None:
        return f"correlation {pattern.base:g}"
    name = f"AR(1) correlation {pattern.base:g}"
    if pattern.kind == "lear":
        name = f"LEAR correlation (base {pattern.base:g}, decay {pattern.decay:g})"
    if (np.diff(times) == 1).all():
        return (
            f"{name} between neighbouring measures"
            if pattern.kind != "lear"
            else (f"{name} at times one unit apart")
        )
    return f"{name} at times {phrases.figures(times, 48, 6)}"


def _growth(growth: Growth) -> str:
    related = f", correlated {growth.slope_corr:g}" if growth.slope_sd else ""
    return (
        f"a growth model over times {phrases.figures(growth.times, 48, 6)} (intercept SD "
        f"{growth.intercept_sd:g} and slope SD {growth.slope_sd:g}{related}; residual SD "
        f"{growth.residual_sd:g})"
    )


def spread_parts(
    question: Question, design: Design, outcomes: int, with_columns: bool = True
) -> list[str]:
    """The SDs and correlations, as noun phrases."""
    spread = design.spread
    assert spread is not None
    if design.source:
        return [f"the covariance of {pilot_sample(design.source, with_columns)}"]
    if spread.option is o.COV:
        matrix = spread.covariance.matrix.round(
            12 - int(np.log10(spread.covariance.sd.min() ** 2 + 1e-99))
        )
        return [f"covariances {triangle(matrix, question.file_of(o.COV), diagonal=True)}"]
    parts = [text for x in spread.correlations if (text := correlation_in_words(question, x))]
    if spread.growth:
        return [_growth(spread.growth), *(f"{x} among the outcomes" for x in parts)]
    if parts[1:]:
        parts = [f"{parts[0]} over time, times {parts[1]} among the outcomes"]
    if spread.option is None:
        return parts
    sd = spread.covariance.sd.reshape(outcomes, -1)
    distinct = sd.ravel() if np.ptp(sd, axis=1).any() else sd[:, 0] if np.ptp(sd) else sd[0, :1]
    return [f"SD {phrases.figures(distinct, 48, digits=6)}", *parts]


def means_in_words(question: Question, layout: Layout, experiment: Experiment) -> str:
    assert isinstance(experiment.effect, Means)
    of = f" of {abridged(layout.column_labels)}:" if layout.column_labels else ""
    rows = phrases.matrix(experiment.effect.values, question.file_of(o.MEANS), layout.group_labels)
    return f"means{of} {rows}"


def differences_in_words(question: Question, design: Design, layout: Layout) -> list[str]:
    """A phrase for each strength."""
    form = design.effect_option
    assert form is not None
    values = question[form]
    texts = [f"{x:g}" for x in values]
    if len(values) > len(design.strengths):
        texts = [f"{phrases.figures(values, 48, 6)} on the outcomes in turn"]
    elif layout.outcomes > 1:
        texts = [f"{text} on each outcome" for text in texts]
    noun = "a difference" if layout.groups > 1 else "a change" if layout.within else "a mean"
    sizes = [f"{noun} of {'d = ' if form is o.D else ''}{text}" for text in texts]
    if form.name in question.assumed:
        sizes = [noun + (" of the same d on each outcome" if layout.outcomes > 1 else "")]
    return [size + how_it_grows(question, layout) for size in sizes]


def how_it_grows(question: Question, layout: Layout) -> str:
    if o.CROSSOVER in question:
        return " between B and A"
    if not layout.within:
        return ""
    if layout.measures == 2:
        return " at the second measure and none at the first"
    times = times_of(question, layout.measures, layout.times)
    when = f" over times {phrases.figures(times, 48, 6)}" if np.ptp(np.diff(times)) > 1e-9 else ""
    return f" at the last measure, growing steadily from 0 at the first{when}"
