"""Effect sizes as population values: φ are the eigenvalues of Ω/N, and V = Σφ/(1 + φ)."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Array, quiet
from ..inputs import options as o
from ..inputs.option import Option
from ..inputs.question import Question
from .base import Companion, Design
from .linear_model import LinearModel

SYMBOLS = {
    o.F2: "f²",
    o.ETA2: "η²",
    o.PILLAI_V: "Pillai's V",
    o.WILKS_LAMBDA: "Wilks' Λ",
    o.MAHALANOBIS: "Mahalanobis D",
}
_SPREADS = {"equal": "spread equally", "concentrated": "concentrated in one direction"}


@quiet
def _strengths(option: Option[Array], values: Array, directions: int, used: int) -> Array:
    """√φ when ``used`` of the directions share the effect; NaN where they cannot hold it."""
    if option is o.WILKS_LAMBDA:
        return np.sqrt(np.expm1(np.abs(np.log(values)) / used))
    v = {o.F2: directions * values / (1 + values), o.ETA2: directions * values}.get(option, values)
    return np.sqrt(np.where(v < used, v / (used - v), np.nan))


def _sharing(model: LinearModel, used: int) -> LinearModel:
    return replace(model, eigenvalues=lambda sizes: np.ones((used, 1)) * sizes.sum(axis=0))


def with_effect_size(question: Question, option: Option[Array], design: Design) -> Design:
    model, values = design.model, question[option]
    assert isinstance(model, LinearModel)
    spread, directions = question.get(o.SPREAD, "equal"), model.directions
    effects = [f"{SYMBOLS[option]} = {value:g}" for value in values]
    if option is o.MAHALANOBIS:
        if not model.has_distance:
            raise o.MAHALANOBIS.error("compares two groups, or one with 0. Use --f2 instead.")
        model = replace(model, eigenvalues=lambda sizes: 1 / (1 / sizes).sum(axis=0)[None])
        return replace(
            design, model=model, strengths=values, words=design.words._replace(effects=effects)
        )

    used = {"equal": directions, "concentrated": 1}
    strengths = {name: _strengths(option, values, directions, used[name]) for name in used}
    if np.isnan(strengths[spread]).any():
        remedy = "Lower it" + ", or use --spread equal" * (used[spread] < directions)
        raise option.error(
            f"{values.max():g} is too large for an effect {_SPREADS[spread]}: "
            f"Pillai's V must stay below {used[spread]}. {remedy}."
        )
    design = replace(design, model=_sharing(model, used[spread]), strengths=strengths[spread])
    if directions > 1:
        other = "concentrated" if spread == "equal" else "equal"
        design.companion = Companion(
            "other_spread",
            _SPREADS[other],
            "If spread equally" if other == "equal" else "If concentrated",
            _sharing(model, used[other]),
            strengths[other],
        )
        over = f" over {directions} directions" * (spread == "equal")
        design.words = design.words._replace(direction=_SPREADS[spread] + over)
        effects = [f"{effect}, {design.words.direction}" for effect in effects]
    return replace(design, words=design.words._replace(effects=effects))
