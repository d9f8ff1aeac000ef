"""The sufficient statistics of simulated trials. The first axis runs over the trials."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..core.arrays import Array
from ..model.experiment import Experiment


class Trials(NamedTuple):
    """The scores that are analysed come first, and then any random covariates."""

    means: Array
    """A row for each group."""
    scatter: Array
    """Within the groups."""
    units: Array
    """The people, or the clusters, in each group."""
    scores: int
    error_df: float
    by_group: list[Array]
    """Each group's own scatter, where the groups differ or the test keeps them apart."""


def square_root(matrix: Array) -> Array:
    """Of a covariance matrix, which may be singular."""
    sd = np.sqrt(np.maximum(np.diag(matrix), 1e-300))
    variances, axes = np.linalg.eigh(matrix / np.outer(sd, sd))
    return sd[:, None] * axes * np.sqrt(variances.clip(0))


def other_covariates(experiment: Experiment) -> int:
    """The random ones that are not among the measures."""
    return max(experiment.covariates.drawn - len(experiment.covariate_columns), 0)


def joint_covariance(experiment: Experiment) -> Array:
    """Of one person's measures and, after them, random covariates."""
    (sd, root), covariates, columns = (
        experiment.covariance,
        experiment.covariates,
        experiment.columns,
    )
    joint = np.eye(columns + other_covariates(experiment))
    joint[:columns, :columns] = root @ root.T * np.outer(sd, sd)
    if covariates.correlations is not None:
        related = slice(columns, columns + covariates.correlations.shape[1])
        joint[:columns, related] = sd[:, None] * covariates.correlations
        joint[related, :columns] = joint[:columns, related].T
    return joint


def covariances_by_level(experiment: Experiment) -> list[Array]:
    """Those of the effects of each level of clusters, the outermost first, and then of people."""
    person, clusters, sd = (
        joint_covariance(experiment),
        experiment.clusters,
        experiment.covariance.sd,
    )
    cluster = person.copy()
    if clusters.root is not None:
        cluster[: len(sd), : len(sd)] = clusters.root @ clusters.root.T * np.outer(sd, sd)
    if clusters.covariate is not None and experiment.covariates.correlations is not None:
        cluster[len(sd), : len(sd)] = cluster[: len(sd), len(sd)] = clusters.covariate * sd
    levels = [*(cluster.copy() for _ in clusters.shares), person]
    for level, left in zip(
        levels, experiment.correlations_left() if clusters.explained else (), strict=False
    ):
        level[: len(sd), : len(sd)] = left * np.outer(sd, sd)
    return [
        x * share for x, share in zip(levels, [*clusters.shares, 1 - clusters.icc], strict=True)
    ]


def _covariance_of_a_unit(experiment: Experiment) -> Array:
    """A cluster's mean averages each level's effects over that level's units in it."""
    units = np.cumprod([1, *experiment.clusters.sizes])
    return np.tensordot(1 / units, covariances_by_level(experiment), 1)


def _scatter(rng: Generator, root: Array, df: int, count: int) -> Array:
    """Wishart matrices, by Bartlett's decomposition."""
    size = len(root)
    factor = np.tril(rng.standard_normal((count, size, min(size, df))), -1)
    diagonal = np.arange(min(size, df))
    factor[:, diagonal, diagonal] = np.sqrt(rng.chisquare(df - diagonal, (count, len(diagonal))))
    factor = root @ factor
    return factor @ factor.swapaxes(1, 2).copy()


class Population:
    """Of the scores ``contrasts``, a column each, in groups with these means and sizes."""

    def __init__(
        self, experiment: Experiment, means: Array, sizes: Array, contrasts: Array
    ) -> None:
        covariates, (columns, self.scores) = experiment.covariates, contrasts.shape

        every = np.eye(columns + other_covariates(experiment))
        kept = np.hstack(
            [
                every[:, :columns] @ contrasts,
                every[:, experiment.covariate_columns],
                every[:, columns:],
            ]
        )
        are_apart = bool(experiment.group_covariances) or not experiment.is_pooled
        kinds = [experiment.of_group(group) for group in range(len(sizes) if are_apart else 1)]
        self.roots = np.array(
            [square_root(kept.T @ _covariance_of_a_unit(x) @ kept) for x in kinds]
        )
        self.means, self.units = means @ kept[:columns], sizes / experiment.units
        self.error_df = self.units.sum() - len(sizes) - covariates.count
        # A covariate that is perfectly balanced only takes a degree of freedom from the scatter.
        self.df = self.units - 1 if are_apart else np.array([(self.units - 1).sum()])
        for _ in range(covariates.count - covariates.drawn):
            self.df[self.df.argmax()] -= 1

    @property
    def cells(self) -> int:
        """The numbers that one trial takes."""
        return self.roots.size + self.means.size

    def draw(self, rng: Generator, count: int) -> Trials:
        noise = rng.standard_normal((len(self.means), count, self.means.shape[1]))
        noise = noise @ self.roots.swapaxes(1, 2) / np.sqrt(self.units)[:, None, None]
        pairs = zip(self.roots, self.df, strict=True)
        each = [_scatter(rng, root, int(df), count) for root, df in pairs]
        means = self.means + noise.swapaxes(0, 1)
        return Trials(means, np.sum(each, axis=0), self.units, self.scores, self.error_df, each)
