"""The designs of ``wilks`` and ``manova``."""

from dataclasses import replace
from math import prod
from typing import Any

import numpy as np

from .. import phrases
from ..core.arrays import Array
from ..errors import counted
from ..inputs import options as o
from ..inputs.option import Option
from ..inputs.question import Question
from . import estimates
from .base import Design, Words, nonzero
from .covariance_matrix import Covariance, of_outcomes
from .effect_sizes import with_effect_size
from .hypotheses import Hypothesis, hypothesis_of
from .linear_model import LinearModel, from_means

LINEAR_EFFECTS = (o.MEANS, o.DATA, *o.EFFECT_SIZES, o.OMEGA, o.OMEGA1)
_GENERAL = "the general linear hypothesis holds"


def _no_effect(sizes: Array) -> Array:
    return np.zeros((1, sizes.shape[1]))


def _outline(
    question: Question, form: Option[Any] | None, measures: int, hypothesis: Hypothesis
) -> Design:
    """The design without its effect."""
    (m, groups), covariates = hypothesis.between.shape, question.get(o.COVARIATES, 0)
    outcomes = measures if hypothesis.within is None else hypothesis.within.shape[1]
    model = LinearModel(
        groups=groups,
        outcomes=outcomes,
        hypothesis_df=question.agree(o.HYPOTHESIS_DF, m, "the hypothesis"),
        eigenvalues=_no_effect,
        covariates=covariates,
        has_distance=groups == 1 or (groups == 2 and m == 1 and not hypothesis.between.sum()),
    )
    layout = phrases.layout(groups, measures, "outcome" if hypothesis.within is None else "measure")
    layout += f", adjusted for {counted(covariates, 'covariate')}" * bool(covariates)
    return Design(model, Words(hypothesis.words, layout, []), form, hypothesis.notes)


def _with_means(
    question: Question,
    form: Option[Any],
    means: Array,
    covariance: Covariance,
    levels: list[int],
    words: str,
) -> Design:
    groups = question.agree(o.GROUPS, len(means), form)
    measures = question.agree(o.OUTCOMES, means.shape[1], form)
    hypothesis = hypothesis_of(question, groups, measures, levels)
    design = _outline(question, form, measures, hypothesis)
    assert isinstance(design.model, LinearModel)
    design.model.eigenvalues = from_means(means, covariance, hypothesis)
    design.words = design.words._replace(effects=[words])
    return design


def _from_means(question: Question) -> Design:
    means = question[o.MEANS]
    covariance, values = of_outcomes(question, means), means.values
    rows = ", ".join(f"({phrases.figures(row, digits=6)})" for row in values[:8])
    if len(values) > 8 or values.size > 48:
        rows = f"from {phrases.figure(values.min())} to {phrases.figure(values.max())}"
    words = f"means {rows} with {covariance.in_words}"
    design = _with_means(question, o.MEANS, values, covariance, [], words)
    meant = any(name in question for name in (o.HYPOTHESIS, o.WITHIN, o.GROUPS))
    if len(values) == 1 < values.size and not meant:
        design.notes.append(
            "One row of means is one group, tested against 0. To compare groups, part them with "
            'semicolons, as in --means "10; 12; 13".'
        )
    return design


def _from_data(question: Question) -> Design:
    explained = any(name in question for name in (o.GROUP, o.HYPOTHESIS, o.WITHIN))
    if not explained and question[o.GROUPS] != 1:
        raise o.DATA.error(
            "needs --group, the column that names each row's group. For one group, "
            "give --hypothesis time, or --groups 1 to test that the means are 0."
        )
    pilot = estimates.pilot_of(question, o.COLUMNS)
    if o.GROUP in question and len(pilot.groups) < 2:
        raise o.GROUP.error(f"finds only one group in {pilot.source}. Name another column.")
    estimates.require_rows(pilot, 2)
    covariance = estimates.pooled(pilot, pilot.groups, " within the groups" * (o.GROUP in question))
    means = np.array([rows.mean(axis=0) for rows in pilot.groups])
    words = estimates.in_words(pilot, "means and covariance")
    levels = pilot.levels if len(pilot.levels) > 1 else []
    design = _with_means(question, o.DATA, means, covariance, levels, words)
    assert isinstance(design.model, LinearModel)
    return replace(
        design,
        notes=pilot.notes + design.notes,
        pilot=pilot,
        pilot_model=replace(design.model, covariates=0),
    )


def _from_degrees_of_freedom(question: Question, form: Option[Any] | None, outcomes: int) -> Design:
    if o.HYPOTHESIS_DF not in question and o.GROUPS in question:
        m = max(1, question[o.GROUPS] - 1)
    else:
        m = question.need(o.HYPOTHESIS_DF, "-m is the number of groups less one")
    model = LinearModel(
        groups=1, outcomes=outcomes, hypothesis_df=m, eigenvalues=_no_effect, counts_people=False
    )
    layout = f"{counted(outcomes, 'outcome')} and {m:,} hypothesis df"
    return Design(model, Words(_GENERAL, layout, []), form)


def _group_count(question: Question, form: Option[Any] | None) -> int:
    if o.FACTORS in question and not question.insists_on(o.GROUPS):
        return prod(question[o.FACTORS])
    if o.GROUPS in question:
        return int(question[o.GROUPS])
    for name in (o.GROUP_SIZES, o.ALLOCATION):
        if name in question:
            return len(question[name])
    if o.BETWEEN in question:
        return int(question[o.BETWEEN].values.shape[1])
    if o.HYPOTHESIS_DF in question:
        return int(question[o.HYPOTHESIS_DF]) + 1
    return 2 if form is o.MAHALANOBIS else question.need(o.GROUPS, "how many groups there are")


def _from_counts(question: Question, form: Option[Any] | None, measures: int) -> Design:
    groups = _group_count(question, form)
    hypothesis = hypothesis_of(question, groups, measures, [])
    m = question.get(o.HYPOTHESIS_DF, len(hypothesis.between))
    if m != len(hypothesis.between) and not (o.BETWEEN in question or o.HYPOTHESIS in question):
        if m > groups:
            raise o.HYPOTHESIS_DF.error(f"is {m}, above the {groups} of --groups. Lower it.")
        words = f"{counted(m, 'contrast')} of the group means {'is' if m == 1 else 'are'} 0"
        hypothesis = hypothesis._replace(between=np.eye(groups)[:m], words=words)
    return _outline(question, form, measures, hypothesis)


def _with_omega(question: Question, form: Option[Any], design: Design) -> Design:
    model, omega = design.model, nonzero(np.sort(question[form])[::-1])[:, None]
    assert isinstance(model, LinearModel)
    if len(omega) > model.directions:
        raise form.error(
            f"has {len(omega)} nonzero values, but Ω has at most min(outcomes, "
            f"hypothesis df) = {model.directions}. Give fewer, or correct the design."
        )
    if form is o.OMEGA1 and any(np.ptp(question.get(n, 1)) for n in (o.GROUP_SIZES, o.ALLOCATION)):
        raise o.OMEGA1.error("is for groups of one size. For unequal groups give --means.")
    if form is o.OMEGA:
        model.eigenvalues = lambda sizes: omega * np.ones(sizes.shape[1])
    else:
        model.eigenvalues = lambda sizes: omega * sizes.mean(axis=0)
    per = " for each person in a group" * (form is o.OMEGA1)
    effect = f"noncentrality eigenvalues {phrases.figures(omega[:, 0], digits=6)}{per}"
    return replace(design, words=design.words._replace(effects=[effect]))


def _design(question: Question) -> Design:
    form = question.one_of(*LINEAR_EFFECTS, what="the effect")
    by_df = question.one_of(*o.SIZES, what="the size") is o.ERROR_DF
    if by_df and form not in (o.OMEGA, None):
        raise o.ERROR_DF.error(f"goes with --omega. With {form} give --n-total or --n-per-group.")
    if form is o.MEANS:
        return _from_means(question)
    if form is o.DATA:
        return _from_data(question)
    outcomes = question.need(o.OUTCOMES, "how many outcomes are measured on each person")
    design = (_from_degrees_of_freedom if by_df else _from_counts)(question, form, outcomes)
    if form in (o.OMEGA, o.OMEGA1):
        return _with_omega(question, form, design)
    return with_effect_size(question, form, design) if form else design


def linear_designs(question: Question) -> list[Design]:
    return [_design(question)]
