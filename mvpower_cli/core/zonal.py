"""Mixtures over partitions κ, with zonal polynomials C_κ in their weights.

The weights are etr(−X)·C_κ(X)/k! or, given a shape a, |I − X|^a·(a)_κ·C_κ(X)/k!. They are
positive and sum to 1, so the mass that a truncation leaves out bounds its error.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations
from math import prod

import numpy as np
from scipy.special import gammaln

from .arrays import Array, quiet

_LEFT_OUT = 1e-8
_NEGLIGIBLE = 1e-18
_MAX_RANK = 8
_MAX_CELLS = 3 * 10**7
_MAX_TERMS = 40_000
_BLOCK = 2**20


class PartitionMixture:
    """The weights for a matrix X with these eigenvalues. Making one costs little; see ``work``."""

    def __init__(self, x: Array, shape: float | None = None) -> None:
        self.x, self.shape = np.sort(x[x > 0])[::-1], shape
        self.rank = len(self.x)

    @cached_property
    @quiet
    def _bounds(self) -> Array:
        """Limits on κⱼ + … + κᵣ, which is stochastically below |κ| for xⱼ, …, xᵣ alone."""
        bounds, grid = [], np.geomspace(1e-3, 30, 80)
        for first in range(self.rank):
            x = self.x[first:, None]
            if self.shape is None:
                log_z, log_pgf = grid, x.sum() * np.expm1(grid)
            else:
                log_z = -np.log(x[0]) * -np.expm1(-grid / 4)
                log_pgf = self.shape * (np.log1p(-x) - np.log1p(-x * np.exp(log_z))).sum(axis=0)
            bounds.append(np.nanmin((log_pgf - np.log(_LEFT_OUT)) / log_z))  # Chernoff's bound.
        return np.minimum.accumulate(np.minimum(np.ceil(bounds), 10**12)).astype(np.int64)

    def _tails(self, parts: int) -> Array | None:
        """Every (κ₂, …, κ_parts) within the bounds, one a row; None if they are too many."""
        tails = np.zeros((1, 0), dtype=np.int64)
        for row in range(parts - 1, 0, -1):
            least = tails[:, 0] if tails.shape[1] else np.zeros(1, dtype=np.int64)
            room = self._bounds[: row + 1] - tails.sum(axis=1)[:, None]
            counts = np.maximum((room // np.arange(row + 1, 0, -1)).min(axis=1) - least + 1, 0)
            if counts.sum() * (self._bounds[0] + 1) > _MAX_CELLS:
                return None
            values = np.arange(counts.sum()) + np.repeat(least - counts.cumsum() + counts, counts)
            tails = np.column_stack([values, np.repeat(tails, counts, axis=0)])
        return tails

    def _table_shape(self, parts: int) -> list[int]:
        """Room for each difference κᵢ − κᵢ₊₁."""
        return [int((self._bounds[:i] // np.arange(i, 0, -1)).min()) + 1 for i in range(1, parts)]

    @cached_property
    def work(self) -> float:
        """Roughly the seconds that the weights take; infinite if they would not fit in memory."""
        if self.rank > _MAX_RANK or self._bounds[0] > _MAX_TERMS:
            return np.inf
        terms, tails = float(self._bounds[0]), self._tails(self.rank)
        if (
            tails is None
            or max(prod(self._table_shape(self.rank)), self._toeplitz_cells) > _MAX_CELLS
        ):
            return np.inf
        seconds = terms * self.rank * (1e-8 * len(tails) + 1e-5)
        for parts in range(2, self.rank + 1):
            tails = self._tails(parts - 1)
            assert tails is not None
            boxes = (1 - np.diff(tails, axis=1, append=0)).prod(axis=1)
            lengths = terms - tails.sum(axis=1) - tails[:, :1].sum(axis=1)
            seconds += (parts**2 * 6e-6 + boxes * lengths * (lengths * 6e-11 + parts * 5e-9)).sum()
        return float(seconds)

    @property
    def _toeplitz_cells(self) -> int:
        return 3 * int(self._bounds[0]) ** 2 if self.rank > 1 else 0

    def _jack_table(self) -> Array:
        """P_κ(x)/x^κ for the monic Jack polynomials, indexed by the differences κᵢ − κᵢ₊₁.

        Adds a variable at a time by the branching rule (Macdonald 1995, VI.6). Every term is
        positive, and the sum over the first row is a matrix product.
        """
        count = np.arange(self._bounds[0] + 1)
        shifted = count + np.arange(self.rank)[:, None] / 2
        f = np.exp(gammaln(shifted + 1) - gammaln(shifted + 0.5))
        table = np.ones(())
        for parts in range(2, self.rank + 1):
            strip = (self.x[parts - 1] / self.x[: parts - 1, None]) ** count * f[0, 0] / f[0]
            toeplitz = np.tril(strip[0][np.abs(count[:, None] - count)])
            smaller, table = table, np.zeros(self._table_shape(parts))
            tails = self._tails(parts - 1)
            assert tails is not None
            for tail in tails.tolist():
                lower = [*tail, 0]
                first = np.arange(lower[0], self._bounds[0] - sum(lower) + 1)
                steps = [lower[j] - lower[j + 1] for j in range(parts - 2)]
                box = np.indices([step + 1 for step in steps])
                mu = box.reshape(parts - 2, prod(box.shape[1:])) + np.array(lower[1:], int)[:, None]
                outer = f[0, first - lower[0]]
                cross, rest = np.ones((len(first), 1)), np.ones(1)
                for j in range(parts - 2):
                    outer = outer * f[j + 1, first - lower[j + 1]]
                    cross = cross * f[j + 1][first[:, None] - mu[j]]
                    rest = rest * strip[j + 1][lower[j] - mu[j]]
                    rest = rest * f[0, steps[j]] / f[0][mu[j] - lower[j + 1]]
                for i, j in combinations(range(parts - 2), 2):
                    g = f[j - i]
                    rest = rest * g[mu[i] - mu[j]] * g[lower[i] - lower[j + 1]]
                    rest /= g[lower[i] - mu[j]] * g[mu[i] - lower[j + 1]]
                below = smaller[(first[:, None] - mu[0], *(mu[:-1] - mu[1:]))] if tail else 1.0
                summed = toeplitz[: len(first), : len(first)] @ (below * cross / outer[:, None])
                table[(slice(len(first)), *steps)] = outer * ((summed / cross) @ rest)
        return table

    @cached_property
    def _weights(self) -> tuple[Array, Array, Array]:
        """The values of κ₁, the tails (κ₂, …, κᵣ), and the weights with a row for each tail."""
        rank, count = self.rank, np.arange(self._bounds[0] + 1)
        half = np.arange(rank)[:, None] / 2
        log_gamma = gammaln(count + half + 1)
        log_row = count * np.log(self.x)[:, None] - log_gamma[::-1]
        if self.shape is None:
            log_row -= self.x[:, None]
        else:
            log_row[:, 1:] += np.log(self.shape - half + count[:-1]).cumsum(axis=1)
            log_row += self.shape * np.log1p(-self.x)[:, None]
        log_pair = np.diff(log_gamma, axis=0)  # With log_row, the product of the hook lengths.
        table, tails = self._jack_table(), self._tails(rank)
        assert tails is not None
        kept_tails, kept = [], []
        for block in np.array_split(tails, 1 + len(tails) * len(count) // _BLOCK):
            kappa = [count[None, :], *block.T[:, :, None]]
            log_weight = sum(log_row[i][kappa[i]] for i in range(rank))
            for i, j in combinations(range(rank), 2):
                log_weight = log_weight + log_pair[j - i - 1][np.abs(kappa[i] - kappa[j])]
            jack = table[tuple(np.abs(kappa[i] - kappa[i + 1]) for i in range(rank - 1))]
            weight = np.exp(log_weight) * jack * (count >= block[:, :1].sum(axis=1)[:, None])
            matters = weight.sum(axis=1) > _NEGLIGIBLE
            kept_tails.append(block[matters])
            kept.append(weight[matters])
        weights = np.concatenate(kept)
        matters = weights.sum(axis=0) > _NEGLIGIBLE
        return count[matters], np.concatenate(kept_tails), weights[:, matters]

    @property
    def mass(self) -> float:
        return float(self._weights[2].sum())

    def log_mean(self, cell_factor: Callable[[Array], Array]) -> Array:
        """ln Σ weight(κ)·Π cell_factor(j − i/2), the product over the cells (i, j) of κ from 0.

        ``cell_factor`` takes a column of contents and returns a column for each point.
        """
        firsts, tails, weights = self._weights
        log_scale: Array = np.zeros(1)
        for i, lengths in enumerate([firsts, *tails.T]):
            logs = np.log(cell_factor(np.arange(lengths.max())[:, None] - i / 2))
            logs = np.vstack([np.zeros(logs.shape[1]), logs.cumsum(axis=0)])[lengths.min() :]
            top = logs.real.max(axis=0)
            log_scale = log_scale + top
            factors = np.exp(logs - top)[lengths - lengths.min()]
            if i == 0:
                total = (weights @ factors.view(float)).view(complex)
            else:
                total *= factors
        return np.log(total.sum(axis=0)) + log_scale
