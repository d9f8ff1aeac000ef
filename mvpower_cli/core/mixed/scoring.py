"""The general REML fit, by Fisher scoring, for a covariance that is linear in its parameters.

A person with design row x has the means Z·Bᵀx. People who were seen at the same visits share a
pattern, and the fit needs only each pattern's count and cross products. No parameter is bounded:
only the covariance of each pattern must be positive definite. The names and the equations' numbers
are those of docs/derivations.md. A parameter of the covariance is indexed by a or b.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, quiet
from .kenward_roger import Wald, inverted, wald
from .monotone import kronecker_sum

_MOST_STEPS, _SCORING_STEPS = 200, 25
_NEAR_ENOUGH = 3e-3  # In standard errors. Round-off may keep a fit from coming any nearer.


class Patterns(NamedTuple):
    """The first axis runs over the patterns. A score that one lacks has only zeros."""

    basis: Array
    """Z, which turns coefficients into means: pattern × visit × coefficient."""
    components: Array
    """Gₐ, what each parameter adds to the covariance: pattern × parameter × visit × visit."""

    @property
    def lacking(self) -> Array:
        """1 on the diagonal at each missed visit, so that a covariance can be inverted whole."""
        absent = ~np.einsum("paii->pai", self.components).any(axis=1)
        return absent[:, :, None] * np.eye(absent.shape[1])

    def nearest(self, covariances: Array) -> Array:
        """The parameters that come closest to a matrix for each pattern."""
        flat = self.components.swapaxes(0, 1).reshape(self.components.shape[1], -1)
        wanted = np.broadcast_to(covariances, self.lacking.shape).ravel()
        return np.linalg.lstsq(flat.T, wanted, rcond=None)[0]


def patterns_of(seen: Array, times: Array | None, axes: Array | None = None) -> Patterns:
    """With ``times``, lines with random intercepts and slopes; without, a mean for each visit and
    an unstructured covariance. ``seen`` has a row for each pattern.

    The parameters are the covariances along the columns of ``axes``. The test is the same for any,
    but a root of the covariance keeps the information far from singular when visits are alike.
    """
    visits = seen.shape[1]
    basis = np.eye(visits) if times is None else np.vander(times, 2, increasing=True)
    axes = basis if axes is None else axes
    halves = [
        np.outer(axes[:, i], axes[:, j])
        for i, j in zip(*np.tril_indices(len(basis.T)), strict=True)
    ]
    components = [half + half.T for half in halves] + ([] if times is None else [np.eye(visits)])
    both = seen[:, :, None] & seen[:, None]
    return Patterns(seen[:, :, None] * basis, both[:, None] * np.array(components))


class Products(NamedTuple):
    """Sums over people, with the axes sample × pattern first; x is the design and y the visits."""

    counts: Array
    xx: Array
    xy: Array
    yy: Array

    def take(self, samples: Array) -> "Products":
        return Products(*(each[samples] for each in self))


def products_of(x: Array, y: Array, pattern: Array, seen: Array) -> Products:
    """The sums of x and y (sample × person × column), by each person's ``pattern`` in ``seen``."""
    q, members = x.shape[2], pattern[:, None] == np.arange(len(seen))[:, None]
    rows = np.concatenate([x, np.where(seen[pattern], y, 0)], axis=2)
    each = np.stack([(rows.swapaxes(1, 2) * x[:, None]) @ rows for x in members.swapaxes(0, 1)], 1)
    return Products(members.sum(axis=2), each[..., :q, :q], each[..., :q, q:], each[..., q:, q:])


def _turned(matrices: Array) -> Array:
    """Each transposed, and laid out so that products are quick."""
    return np.ascontiguousarray(matrices.swapaxes(-1, -2))


class Fit:
    """The REML likelihood and its derivatives at given parameters (sample × parameter).

    By sample: ``coefficients`` is B, and ``variance`` its covariance Φ (equation 1). By sample and
    pattern: ``precision`` is Σ⁻¹, ``weighted`` Σ⁻¹Z and ``crossed`` the design times the
    residuals; ``misfit`` and ``leverage`` are M and K of equation 2.
    """

    def __init__(self, patterns: Patterns, data: Products, parameters: Array) -> None:
        self.patterns, self.data, basis = patterns, data, patterns.basis
        (count, kinds, q, _), r = data.xx.shape, basis.shape[2]
        self.parameters = parameters
        self.covariances = np.tensordot(parameters, patterns.components, (1, 1))
        self.precision, log_dets = inverted(self.covariances + patterns.lacking)
        self.weighted = self.precision @ basis
        self.variance, log_det = inverted(kronecker_sum(data.xx, _turned(basis) @ self.weighted))
        totals = (data.xy @ self.weighted).sum(axis=1).reshape(count, -1, 1)
        self.coefficients = (self.variance @ totals).reshape(count, q, r)
        means = self.coefficients[:, None] @ _turned(basis)
        self.crossed = data.xy - data.xx @ means
        squares = data.yy - _turned(means) @ data.xy - _turned(self.crossed) @ means
        self.misfit = self.precision @ squares @ self.precision
        by_pair = self.variance.reshape(count, q, r, q, r).swapaxes(2, 3).reshape(count, q * q, -1)
        leverage = (data.xx.reshape(count, kinds, -1) @ by_pair).reshape(count, kinds, r, r)
        self.leverage = self.weighted @ leverage @ _turned(self.weighted)
        by_pattern = data.counts * log_dets + (self.precision * squares).sum(axis=(2, 3))
        deviance = by_pattern.sum(axis=1)
        self.log_likelihood = -(deviance + log_det) / 2

    def _times_components(self, matrices: Array) -> Array:
        """Gₐ times each matrix: sample × pattern × parameter × visit × column."""
        kinds, count, size, _ = self.patterns.components.shape
        stacked = self.patterns.components.reshape(kinds, -1, size) @ matrices
        return stacked.reshape(len(matrices), kinds, count, size, -1)

    def _traces(self, matrices: Array) -> Array:
        """tr(GₐΣ⁻¹G_b times each matrix), summed over the patterns: sample × a × b."""
        first = self._times_components(self.precision).transpose(0, 2, 1, 3, 4)
        second = self._times_components(matrices).transpose(0, 1, 4, 3, 2)
        samples, count = first.shape[:2]
        return first.reshape(samples, count, -1) @ second.reshape(samples, -1, count)

    @cached_property
    def _g_weighted(self) -> Array:
        """GₐΣ⁻¹Z, from which P and Q are made: sample × pattern × a × visit × coefficient."""
        return self._times_components(self.weighted)

    @cached_property
    def _p_phi(self) -> Array:
        """PₐΦ, with Pₐ of equation 3: sample × a × entry of B × entry of B."""
        samples, kinds, count, size, r = self._g_weighted.shape
        q = self.data.xx.shape[2]
        side_by_side = self._g_weighted.swapaxes(2, 3).reshape(samples, kinds, size, -1)
        by_visit = (_turned(self.weighted) @ side_by_side).reshape(samples, kinds, -1)
        total = _turned(self.data.xx.reshape(samples, kinds, -1)) @ by_visit
        each = total.reshape(samples, q, q, r, count, r).transpose(0, 4, 1, 3, 2, 5)
        return (each.reshape(samples, -1, q * r) @ self.variance).reshape(samples, count, q * r, -1)

    @cached_property
    def _total_precision(self) -> Array:
        """Σ⁻¹ times the people of the pattern: sample × pattern × visit × visit."""
        return self.data.counts[..., None, None] * self.precision

    def score(self) -> Array:
        """The likelihood's gradient (equation 2): sample × a."""
        excess = self.misfit + self.leverage - self._total_precision
        return np.tensordot(excess, self.patterns.components, ((1, 2, 3), (0, 2, 3))) / 2

    def expected_information(self) -> Array:
        """The mean of minus the likelihood's Hessian: sample × a × b."""
        flat = self._p_phi.reshape(*self._p_phi.shape[:2], -1)
        mirrored = _turned(self._p_phi).reshape(flat.shape)
        return (
            self._traces(self._total_precision - 2 * self.leverage) + flat @ _turned(mirrored)
        ) / 2

    def observed_information(self) -> Array:
        """Minus the likelihood's Hessian, whose inverse is W: sample × a × b."""
        moved = (self.crossed @ self.precision)[:, :, None] @ self._g_weighted
        moved = moved.sum(axis=1).reshape(len(moved), moved.shape[2], -1)
        curvature = self._traces(self.misfit) - moved @ self.variance @ _turned(moved)
        return curvature - self.expected_information()

    @quiet
    def test(self, contrasts: Array) -> Wald:
        """Each sample's test (equations 3 and 4). ``contrasts`` is contrast × entry of B."""
        weights, p_phi = inverted(self.observed_information())[0], self._p_phi
        samples, count = p_phi.shape[:2]

        def mixed(each: Array) -> Array:
            """Σ_b W_ab times the b-th, for each a."""
            return (weights @ each.reshape(samples, count, -1)).reshape(each.shape)

        g_weighted = self._g_weighted.swapaxes(1, 2)
        second = (_turned(g_weighted) @ self.precision[:, None] @ mixed(g_weighted)).sum(axis=1)
        q_phi = kronecker_sum(self.data.xx, second) @ self.variance
        bias = q_phi - (p_phi @ mixed(p_phi)).sum(axis=1)
        left = contrasts @ self.variance
        plain = left @ contrasts.T
        slopes = (inverted(plain)[0] @ left)[:, None] @ p_phi @ contrasts.T
        traces = np.einsum("naii->na", slopes)
        a1 = np.einsum("na,nab,nb->n", traces, weights, traces)
        a2 = np.einsum("naij,naji->n", slopes, mixed(slopes))
        estimates = self.coefficients.reshape(samples, -1) @ contrasts.T
        return wald(estimates, plain + 2 * left @ bias @ contrasts.T, a1, a2)


@quiet
def fitted(patterns: Patterns, data: Products, tolerance: float, guess: Array | None = None) -> Fit:
    """Maximises each sample's likelihood, for scores whose SDs are about 1.

    It stops when a step is ``tolerance`` standard errors
    long, and halves one that does not help. A sample that does not converge gets NaN."""
    plain = patterns.nearest(np.eye(patterns.basis.shape[1]) - patterns.lacking)
    samples = len(data.counts)
    found, rows = np.full((samples, len(plain)), np.nan), np.arange(samples)
    last, best = np.tile(plain, (samples, 1)), np.full(samples, -np.inf)
    step = 0 * last if guess is None else guess - last
    for iteration in range(_MOST_STEPS):
        fit = Fit(patterns, data.take(rows), last + step)
        helps, score = fit.log_likelihood >= best - 1e-9, fit.score()
        onward = (inverted(fit.expected_information())[0] @ score[..., None])[..., 0]
        # Far from normal data, scoring overshoots and Newton does not.
        if iteration >= _SCORING_STEPS:
            newton = (inverted(fit.observed_information())[0] @ score[..., None])[..., 0]
            onward = np.where(np.isnan(newton), onward, newton)
        last, best = last + helps[:, None] * step, np.where(helps, fit.log_likelihood, best)
        step = np.where(helps[:, None], onward, step / 2)
        length = np.sqrt((score * onward).sum(axis=1))
        done, near = helps & (length < tolerance), helps & (length < max(tolerance, _NEAR_ENOUGH))
        found[rows[near]] = (last + step)[near]
        going = ~done & (np.abs(step).max(axis=1) > 1e-12)
        rows, last, best, step = rows[going], last[going], best[going], step[going]
        if not len(rows):
            break
    return Fit(patterns, data, found)
