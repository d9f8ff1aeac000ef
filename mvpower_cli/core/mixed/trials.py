"""Trials with dropout, drawn as sufficient statistics and fitted.

The estimate at the true covariance is normal, and independent of all else in the test. So a draw
keeps only what the fit adds to that estimate, and what the fit says of its variance. None of that
depends on the effect, unless the means do not follow the model's lines. This is equation 11
of docs/derivations.md.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, quiet
from ..lattice import Dealer, bartlett_at, bartlett_scores, binomial_at, normal_scores
from ..wishart import gram
from .kenward_roger import inverted
from .monotone import kronecker_sum, monotone_test
from .scoring import Fit, Patterns, Products, fitted, patterns_of

_CONVERGED = 1e-2  # In standard errors; the step that is then taken leaves far less.


class Draws(NamedTuple):
    """In a draw that can be fitted, F = Σ weights·(Z + amplitude·signal + noise)².

    ``fitted`` and ``df`` have an entry a draw; the others are draw × contrast. With one contrast,
    ``signal`` is for a difference of 1.
    """

    fitted: Array
    weights: Array
    signal: Array
    noise: Array
    df: Array


@dataclass(frozen=True, eq=False)
class Trial:
    """A design at the visits that are analysed, in units where their SDs are about 1."""

    retention: Array
    """The share still there: group × visit."""
    covariance: Array
    """What the covariates leave: visit × visit."""
    means: Array
    """A row for each group at an amplitude of 1, then one for each standard covariate."""
    between: Array
    """C: contrast × group."""
    within: Array
    """Contrasts of the visits; with ``times``, of the intercept and the slope."""
    differences: Array
    """The true values of the contrasts at an amplitude of 1."""
    times: Array | None
    """Of the visits, if the model is of lines."""

    @property
    def visits(self) -> int:
        return len(self.covariance)

    @property
    def covariates(self) -> int:
        return len(self.means) - len(self.retention)

    @cached_property
    def _seen(self) -> Array:
        """Pattern × visit, where pattern j leaves after visit j."""
        return np.tri(self.visits, dtype=bool)

    @cached_property
    def _basis(self) -> Array:
        """Z: visit × coefficient."""
        return np.eye(self.visits) if self.times is None else np.vander(self.times, 2, True)

    @cached_property
    def _off_the_lines(self) -> Array:
        """What the model cannot fit of the means: design column × visit."""
        left = self.means - self.means @ self._basis @ np.linalg.pinv(self._basis)
        return np.where(np.abs(left) > 1e-11 * (1 + np.abs(self.means).max()), left, 0)

    @property
    def follows_model(self) -> bool:
        return not self._off_the_lines.any()

    @property
    def draws_depend_on_effect(self) -> bool:
        return bool(self._off_the_lines[: len(self.retention)].any())

    @cached_property
    def _true_weights(self) -> Array:
        """Σ⁻¹Z for those who leave after each visit."""
        both = self._seen[:, :, None] & self._seen[:, None]
        precision = inverted(np.where(both, self.covariance, np.eye(self.visits)))[0]
        return precision @ (self._seen[:, :, None] * self._basis)

    @cached_property
    def _padded_between(self) -> Array:
        """C, with a column of zeros for each covariate."""
        return np.pad(self.between, ((0, 0), (0, self.covariates)))

    def _true_variance(self, xx: Array) -> Array:
        """Φ at the true covariance, from the design's products (draw × pattern × row × column)."""
        return inverted(kronecker_sum(xx, (self._basis.T @ self._true_weights)[None]))[0]

    def large_sample_variance(self, sizes: Array) -> Array:
        """The contrasts' covariance at the expected counts, for each column of ``sizes``."""
        leaving = -np.diff(self.retention, axis=1, append=0)
        xx = (sizes.T[:, None] * leaving.T)[..., None] * np.eye(len(sizes))
        contrasts = np.kron(self.between, self.within.T)
        return contrasts @ self._true_variance(xx) @ contrasts.T

    @cached_property
    def _leaving_visits(self) -> list[int]:
        """The visits after which anyone leaves, the last first."""
        return np.flatnonzero(np.diff(self.retention, axis=1, append=0).any(axis=0))[::-1].tolist()

    def score_count(self, sizes: Array) -> int:
        """The normal scores that one draw takes."""
        orders = [self.covariates + last + 1 for last in self._leaving_visits]
        groups = len(self.retention)
        return self.retention.size + sum(bartlett_scores(x) + groups * x for x in orders)

    def _leavers(self, sizes: Array, scores: Array) -> Array:
        """How many are last seen at each visit: group × visit × draw."""
        groups, visits = self.retention.shape
        staying = self.retention / np.hstack([np.ones((groups, 1)), self.retention[:, :-1]])
        seen = np.zeros((groups, visits + 2, scores.shape[1]))
        seen[:, 0] = sizes[:, None]
        for (group, j), row in zip(np.ndindex(groups, visits), scores, strict=True):
            seen[group, j + 1] = binomial_at(seen[group, j], min(staying[group, j], 1), row)
        return -np.diff(seen[:, 1:], axis=1)

    def _products(self, sizes: Array, scores: Array, amplitude: float) -> tuple[Array, Array]:
        """The cross products of the design and the visits (draw × pattern × column × column), and
        the people of each pattern (draw × pattern). ``scores`` is dimension × draw."""
        (groups, visits), count, q = self.retention.shape, scores.shape[1], len(self.means)
        dealer = Dealer(scores)
        leaving = self._leavers(sizes, dealer.take(groups * visits))
        to_visits = np.eye(q + visits)
        to_visits[q:, q:] = np.linalg.cholesky(self.covariance)
        to_visits[q:, :q] = self._off_the_lines.T
        to_visits[q:, :groups] *= amplitude
        products = np.zeros((count, visits, q + visits, q + visits))
        for last in self._leaving_visits:
            order, people, size = self.covariates + last + 1, leaving[:, last], q + last + 1
            scatter = dealer.take(bartlett_scores(order))
            sums = dealer.take(groups * order).reshape(order, groups, count)
            root = np.zeros((size, size, count))
            root[range(groups), range(groups)] = np.sqrt(people)
            root[groups:, :groups] = sums * (people > 0)
            root[groups:, groups:] = bartlett_at(
                order, np.maximum(people - 1, 0).sum(axis=0), scatter
            )
            root = np.tensordot(to_visits[:size, :size], root, 1).transpose(2, 0, 1)
            products[:, last, :size, :size] = gram(np.ascontiguousarray(root))
        return products, leaving.sum(axis=0).T

    @cached_property
    def _reduced(self) -> tuple[Array, Patterns, Array]:
        """A person's own line, and the squares about it, are all that the slopes model sees.

        This gives the axes of the lines, the patterns with one more for those squares, and the
        true parameters or those nearest to them.
        """
        whole, axes = patterns_of(self._seen, self.times), np.zeros((self.visits, self.visits, 2))
        for last in range(self.visits):
            found = np.linalg.qr(self._basis[: last + 1])[0]
            axes[last, : last + 1, : found.shape[1]] = found
        turned, residual = axes.swapaxes(1, 2), np.zeros((1, 4, 2, 2))
        residual[0, -1, 0, 0] = 1
        patterns = Patterns(
            np.vstack([turned @ whole.basis, np.zeros((1, 2, 2))]),
            np.vstack([turned[:, None] @ whole.components @ axes[:, None], residual]),
        )
        return axes, patterns, whole.nearest(self.covariance)

    def _slopes_fit(self, products: Array, counts: Array) -> Fit:
        """Random intercepts and slopes, fitted to what ``_products`` gives."""
        (axes, patterns, guess), q = self._reduced, len(self.means)
        yy = axes.swapaxes(1, 2) @ products[..., q:, q:] @ axes
        about = np.einsum("npii->n", products[..., q:, q:]) - np.einsum("npii->n", yy)
        parts = counts, products[..., :q, :q], products[..., :q, q:] @ axes, yy
        data = Products(*(np.concatenate([x, 0 * x[:, :1]], axis=1) for x in parts))
        data.counts[:, -1] = counts @ np.maximum(np.arange(self.visits) - 1, 0)
        data.yy[:, -1, 0, 0] = about
        return fitted(patterns, data, _CONVERGED, guess)

    @quiet
    def singular_share(self, sizes: Array, amplitude: float) -> float:
        """Roughly how often the fitted covariance of intercepts and slopes is no covariance."""
        products = self._products(sizes, normal_scores(self.score_count(sizes), 251, 0), amplitude)
        half_intercept, both, half_slope, _ = self._slopes_fit(*products).parameters.T
        return float(((half_slope <= 0) | (4 * half_intercept * half_slope <= both**2)).mean())

    @quiet
    def draws(self, sizes: Array, scores: Array, amplitude: float) -> Draws:
        """Fits a trial for each column of ``scores``, and keeps what its power needs."""
        contrasts = np.kron(self._padded_between, self.within.T)
        (products, counts), q = self._products(sizes, scores, amplitude), len(self.means)
        if self.times is None:
            staying, seen = (x[:, ::-1].cumsum(axis=1)[:, ::-1] for x in (products, counts))
            test = monotone_test(staying, seen, self._padded_between, self.within)
        else:
            test = self._slopes_fit(products, counts).test(contrasts)
        xx = products[..., :q, :q]
        off = self._off_the_lines * np.where(np.arange(q) < len(sizes), amplitude, 1)[:, None]
        totals = ((products[..., :q, q:] - xx @ off) @ self._true_weights).sum(axis=1)
        left = contrasts @ self._true_variance(xx)
        added = test.estimates - (left @ totals.reshape(len(xx), -1, 1))[..., 0]
        is_fitted = np.isfinite(test.df + added.sum(axis=1))
        unit = np.eye(len(contrasts))
        true, stated = (
            np.where(is_fitted[:, None, None], x, unit) for x in (left @ contrasts.T, test.variance)
        )
        if len(unit) == 1:
            variances, turn = stated[:, 0] / true[:, 0], true**-0.5
        else:
            whitening = np.linalg.inv(np.linalg.cholesky(true))
            variances, axes = np.linalg.eigh(whitening @ stated @ whitening.swapaxes(1, 2))
            turn = axes.swapaxes(1, 2) @ whitening
        is_fitted &= variances[:, 0] > 0
        return Draws(
            is_fitted,
            np.where(is_fitted[:, None], test.scale[:, None] / len(unit) / variances, 1),
            turn @ (self.differences if len(unit) > 1 else np.ones(1)),
            np.nan_to_num((turn @ added[..., None])[..., 0]),
            np.where(is_fitted, test.df, 1),
        )

    def cells(self, sizes: Array) -> int:
        """About the numbers that one draw holds."""
        count = len(self.differences)
        return self.visits * (len(self.means) + self.visits) ** 2 + 30 * count + 2 * count**2

    def seconds(self, sizes: Array) -> float:
        """A model of one draw's cost."""
        return (
            5e-6
            + 3e-8 * self.cells(sizes)
            + (self.times is not None) * 1e-5 * (self.visits + len(self.means))
        )
