"""Trials of people who drop out, each fitted by the general REML fit."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.special import fdtrc

from ..core.arrays import Array, quiet
from ..core.mixed.scoring import fitted, patterns_of, products_of
from ..model.experiment import Experiment
from ..model.mixed import MixedModel
from ..statistics.claims import TWO_SIDED
from .counting import Counter, Decision
from .people import joint_covariance, square_root
from .t_tests import p_values

_CONVERGED = 1e-3


class Cohort:
    """With ``times`` the model is of lines; otherwise each visit has its own means."""

    def __init__(
        self, experiment: Experiment, means: Array, sizes: Array, times: Array | None
    ) -> None:
        assert experiment.retention is not None
        self.group = np.repeat(np.arange(len(sizes)), sizes.astype(int))
        kinds = map(experiment.of_group, range(len(sizes)))
        self.roots = [square_root(joint_covariance(kind)) for kind in kinds]
        self.visits = np.delete(np.arange(experiment.columns), experiment.baseline)
        others = range(experiment.columns, len(self.roots[0]))
        self.covariates = [*experiment.covariate_columns, *others]
        self.unit = experiment.covariance.sd.mean()
        self.means, self.retention = means[:, self.visits], experiment.retention[:, self.visits]
        self.seen = np.tri(len(self.visits) + 1, len(self.visits), -1, dtype=bool)
        self.patterns = patterns_of(
            self.seen, None if times is None else (times - times[0]) / np.ptp(times)
        )
        hypothesis = experiment.hypothesis
        within = hypothesis.of_columns(np.eye(experiment.columns))[self.visits]
        between = np.pad(hypothesis.between, ((0, 0), (0, len(self.covariates))))
        self.contrasts = np.kron(between, within.T @ self.patterns.basis[-1])

    @property
    def cells(self) -> int:
        """The numbers that one trial takes."""
        parameters, coefficients = self.patterns.components.shape[1], self.contrasts.shape[1]
        people = len(self.group) * (len(self.roots[0]) + len(self.roots))
        return people + 2 * (self.patterns.components.size + parameters * coefficients**2) + 2000

    @quiet
    def p_values(self, rng: Generator, count: int, alternative: str, margin: float) -> Array:
        """NaN for a trial that cannot be fitted."""
        scores = rng.standard_normal((count, len(self.group), len(self.roots[0])))
        for group, root in enumerate(self.roots):
            scores[:, self.group == group] = scores[:, self.group == group] @ root.T
        attended = (rng.random((count, len(self.group), 1)) < self.retention[self.group]).sum(
            axis=2
        )
        arms = np.tile(np.eye(len(self.roots))[self.group], (count, 1, 1))
        x = np.concatenate([arms, scores[..., self.covariates]], axis=2)
        y = (scores[..., self.visits] + self.means[self.group]) / self.unit
        fit = fitted(self.patterns, products_of(x, y, attended, self.seen), _CONVERGED)
        test = fit.test(self.contrasts)
        if len(self.contrasts) > 1:
            return fdtrc(len(self.contrasts), test.df, test.f)
        se, margins = np.sqrt(test.variance[:, 0]), np.full(1, margin / self.unit)
        return p_values(test.estimates, se, test.df[:, None], [alternative], margins)[:, 0]


def mixed_trials(
    model: MixedModel, sizes: Array, amplitude: float, decisions: Sequence[Decision]
) -> Counter:
    experiment = model.experiment
    cohort = Cohort(experiment, experiment.means(sizes, amplitude), sizes[:, 0], model.times)
    side, margin = TWO_SIDED, 0.0
    if model.claims:
        side, margin = (x[0] for x in model.claims.settled(amplitude * model.differences))
    levels = np.array([decision.alpha for decision in decisions])

    def successes(rng: Generator, trials: int) -> Array:
        return (cohort.p_values(rng, trials, side, margin)[:, None] < levels).sum(axis=0)

    return Counter(successes, cohort.cells)
