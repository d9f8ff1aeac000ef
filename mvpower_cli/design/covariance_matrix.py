"""Covariance matrices, checked and factored in a way that does not depend on the units."""

from typing import Any, NamedTuple

import numpy as np

from .. import phrases
from ..core.arrays import Array
from ..errors import counted
from ..inputs import options as o
from ..inputs.matrices import Matrix, Pattern
from ..inputs.option import Option
from ..inputs.question import Question

SINGULAR = 1e-12


class Covariance(NamedTuple):
    sd: Array
    root: Array
    """The Cholesky factor of the correlation matrix."""

    def whiten(self, columns: Array) -> Array:
        """Columns in the outcomes' units, in coordinates where this covariance is I."""
        return np.linalg.solve(self.root, columns / self.sd[:, None])

    def relative_to(self, other: "Covariance") -> tuple[Array, Array]:
        """The logs of this matrix's eigenvalues, and its axes, where the other is I."""
        axes, singular, _ = np.linalg.svd(other.whiten(self.sd[:, None] * self.root))
        logs = 2 * np.log(np.maximum(singular, 1e-150))
        return np.where(np.abs(logs) < 1e-11, 0.0, logs), axes

    @property
    def in_words(self) -> str:
        pairs = (self.root @ self.root.T)[np.triu_indices(len(self.sd), 1)].round(12)
        sd = phrases.figures(self.sd if np.ptp(self.sd) else self.sd[:1], digits=6)
        if not len(pairs):
            return f"SD {sd}"
        low, high = phrases.figure(pairs.min(), 3), phrases.figure(pairs.max(), 3)
        related = f"correlation {low}" if low == high else f"correlations from {low} to {high}"
        return f"SD {sd} and {related}"


def gram_root(columns: Array) -> Array:
    """Lower triangular L with LLᵀ = XᵀX, without forming XᵀX and losing half the digits."""
    return np.asarray(np.linalg.qr(columns, mode="r")).T


def factored(values: Array, option: Option[Any], whose: str = "") -> Covariance:
    if (np.diag(values) < 1e-100).any():
        place = np.argmin(np.diag(values)) + 1
        raise option.error(
            f"{whose}is not positive definite: the variance in row {place} is not above 0. "
            "Correct it."
        )
    sd = np.sqrt(np.diag(values))
    correlation = values / sd / sd[:, None]
    for row, column in np.argwhere(np.abs(correlation - correlation.T) > 1e-6):
        raise option.error(
            f"{whose}is not symmetric: row {row + 1}, column {column + 1} is "
            f"{values[row, column]:g} but its mirror is {values[column, row]:g}. Make them equal."
        )
    try:
        root = np.linalg.cholesky((correlation + correlation.T) / 2)
        if np.diag(root).min() ** 2 > SINGULAR:
            return Covariance(sd, root)
    except np.linalg.LinAlgError:
        pass
    raise option.error(
        f"{whose}is not positive definite: no {len(sd):,} distinct variables can have these "
        "correlations. Weaken them, or drop a variable that the others determine."
    )


def aligned(
    matrix: Matrix, labels: list[str], size: int, option: Option[Any], source: str, whose: str = ""
) -> Array:
    """The matrix in the order of ``labels``, if it has the same ones."""
    if len(matrix.values) != size:
        raise option.error(
            f"{whose}is {len(matrix.values)} by {len(matrix.values)}, but {source} has "
            f"{counted(size, 'outcome')}. Give it a row and a column for each."
        )
    own, wanted = ([label.casefold() for label in names] for names in (matrix.labels, labels))
    if len(set(own)) < size or set(own) != set(wanted):
        return matrix.values
    order = [own.index(label) for label in wanted]
    return matrix.values[np.ix_(order, order)]


def only_matrix(question: Question, option: Option[list[Matrix]]) -> Matrix:
    matrices = question[option]
    if len(matrices) > 1:
        raise option.error(
            f'has {len(matrices)} matrices, but {question.test} takes one, as in "4,1; 1,9".'
        )
    return matrices[0]


def patterned(question: Question, pattern: Pattern, size: int) -> Array:
    if pattern.kind == "equal":
        return np.where(np.eye(size, dtype=bool), 1.0, pattern.base)
    times = question.get(o.TIMES, np.arange(size))
    if len(times) != size or len(set(times)) != size:
        raise o.TIMES.error(f"needs {size} different values, one a measure. Correct it.")
    distance = np.abs(times - times[:, None])
    apart = distance[distance > 0]
    if pattern.kind == "lear" and size > 1:
        stretch = pattern.decay / (np.ptp(apart) or 1)
        distance = np.where(distance > 0, apart.min() + stretch * (distance - apart.min()), 0)
    if pattern.base < 0 and (distance % 1).any():
        raise o.TIMES.error("must be whole steps apart when --corr is negative. Correct one.")
    return pattern.base**distance


def of_outcomes(question: Question, means: Matrix) -> Covariance:
    size = means.values.shape[1]
    if question.one_of(o.COV, o.SD, what="the outcomes' spread") is o.COV:
        matrix = only_matrix(question, o.COV)
        return factored(aligned(matrix, means.labels, size, o.COV, "--means"), o.COV)
    sd = question.need(o.SD, "--means needs the outcomes' standard deviations, or --cov")
    if len(sd) not in (1, size):
        raise o.SD.error(
            f"has {len(sd)} values, but --means has {counted(size, 'column')}. "
            "Give one SD, or one a column. "
            'Semicolons part the groups, as in --means "1,2; 3,4".'
        )
    corr = question.get(o.CORR, Pattern("equal", 0.0))
    if isinstance(corr, Pattern):
        values = patterned(question, corr, size)
    else:
        values = aligned(corr, means.labels, size, o.CORR, "--means")
    return Covariance(np.broadcast_to(sd, size), factored(values, o.CORR).root)
