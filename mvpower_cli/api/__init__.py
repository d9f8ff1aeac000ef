"""The public Python functions that answer questions, and what they return."""

from .questions import (
    bartlett,
    blockind,
    contrasts,
    covariance,
    lmm,
    manova,
    plan,
    rmanova,
    run_study,
    wilks,
)
from .results import Results

__all__ = [
    "Results",
    "bartlett",
    "blockind",
    "contrasts",
    "covariance",
    "lmm",
    "manova",
    "plan",
    "rmanova",
    "run_study",
    "wilks",
]
