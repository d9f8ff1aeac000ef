"""Effect sizes as population values: φ are the eigenvalues of Ω/N, and V = Σφ/(1 + φ)."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Array, quiet
from ..errors import InputError
from ..inputs.options import flag
from ..inputs.question import Question
from .base import Companion, Design
from .linear_model import LinearModel

SYMBOLS = {
    "f2": "f²",
    "eta2": "η²",
    "pillai_v": "Pillai's V",
    "wilks_lambda": "Wilks' Λ",
    "mahalanobis": "Mahalanobis D",
}
_SPREADS = {"equal": "spread equally", "concentrated": "concentrated in one direction"}


@quiet
def _strengths(option: str, values: Array, directions: int, used: int) -> Array:
    """√φ when ``used`` of the directions share the effect; NaN where they cannot hold it."""
    if option == "wilks_lambda":
        return np.sqrt(np.expm1(np.abs(np.log(values)) / used))
    v = {"f2": directions * values / (1 + values), "eta2": directions * values}.get(option, values)
    return np.sqrt(np.where(v < used, v / (used - v), np.nan))


def _sharing(model: LinearModel, used: int) -> LinearModel:
    return replace(model, eigenvalues=lambda sizes: np.ones((used, 1)) * sizes.sum(axis=0))


def with_effect_size(question: Question, option: str, design: Design) -> Design:
    model, values = design.model, question.get(option)
    assert isinstance(model, LinearModel)
    spread, directions = question.get("spread", "equal"), model.directions
    effects = [f"{SYMBOLS[option]} = {value:g}" for value in values]
    if option == "mahalanobis":
        if not model.has_distance:
            raise InputError("--mahalanobis compares two groups, or one with 0. Use --f2 instead.")
        model = replace(model, eigenvalues=lambda sizes: 1 / (1 / sizes).sum(axis=0)[None])
        return replace(
            design, model=model, strengths=values, words=design.words._replace(effects=effects)
        )

    used = {"equal": directions, "concentrated": 1}
    strengths = {name: _strengths(option, values, directions, used[name]) for name in used}
    if np.isnan(strengths[spread]).any():
        remedy = "Lower it" + ", or use --spread equal" * (used[spread] < directions)
        raise InputError(
            f"{flag(option)} {values.max():g} is too large for an effect {_SPREADS[spread]}: "
            f"Pillai's V must stay below {used[spread]}. {remedy}."
        )
    design = replace(design, model=_sharing(model, used[spread]), strengths=strengths[spread])
    if directions > 1:
        other = "concentrated" if spread == "equal" else "equal"
        design.companion = Companion(
            "other_spread", _SPREADS[other], _sharing(model, used[other]), strengths[other]
        )
        over = f" over {directions} directions" * (spread == "equal")
        effects = [f"{effect}, {_SPREADS[spread]}{over}" for effect in effects]
    return replace(design, words=design.words._replace(effects=effects))
