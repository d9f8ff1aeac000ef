"""A mixed model of an experiment in which people drop out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from ..core.mixed.trials import Trial
from ..statistics.claims import Claims
from ..statistics.mixed import AnyTrial, KenwardRoger
from .base import Facts
from .contrasts import ClaimsModel
from .signal import noise_root


@dataclass(frozen=True, eq=False)
class MixedModel(ClaimsModel):
    times: Array | None
    """Of the visits analysed, for a model of lines; its U then gives a slope."""
    given_claims: Claims | None

    counts_leavers = True

    @property
    def keeps_groups_apart(self) -> bool:
        return False

    @property
    def claims(self) -> Claims | None:
        return self.given_claims

    @cached_property
    def analysed(self) -> Array:
        return np.delete(np.arange(self.experiment.columns), self.experiment.baseline)

    @property
    def retention(self) -> Array:
        assert self.experiment.retention is not None
        return self.experiment.retention

    @property
    def deciding_visit(self) -> int:
        """The column at which enough people must be left for a fit."""
        return int(self.analysed[-1 if self.times is None else 2])

    @property
    def least_error_df(self) -> int:
        return len(self.analysed) if self.times is None else 2

    def fits(self, sizes: Array) -> Array:
        left = sizes * self.retention[:, [self.deciding_visit]] + 1e-9
        return (self.error_df(left) >= self.least_error_df) & (left.min(axis=0) >= 1)

    def _loadings(self) -> Array:
        """Of the columns on each covariate, made standard and uncorrelated."""
        experiment, covariates = self.experiment, self.experiment.covariates
        loadings = np.zeros((covariates.count, experiment.columns))
        if (related := covariates.correlations) is not None:
            loadings[: related.shape[1]] = related.T * experiment.covariance.sd
        for column in experiment.covariate_columns:
            left = experiment.covariance.matrix - loadings.T @ loadings
            loadings[-1] = left[column] / np.sqrt(left[column, column])
        return loadings

    @property
    def _unit(self) -> float:
        """Of the outcome, in which its SDs are about 1."""
        return float(np.sqrt(self.experiment.analysed_variance / len(self.analysed)))

    @property
    def _tested_unit(self) -> float:
        return self._unit if self.times is None else self._unit / np.ptp(self.times)

    @cached_property
    def trial(self) -> AnyTrial:
        experiment, hypothesis, times = self.experiment, self.experiment.hypothesis, self.times
        noise = noise_root(experiment)[:, self.analysed] / self._unit
        means = np.vstack([experiment.means(np.ones((self.groups, 1)), 1), self._loadings()])
        within = hypothesis.of_columns(np.eye(experiment.columns))[self.analysed]
        return Trial(
            self.retention[:, self.analysed],
            noise.T @ noise,
            means[:, self.analysed] / self._unit,
            hypothesis.between,
            within if times is None else np.array([[0.0], [1.0]]),
            self.differences / self._tested_unit,
            None if times is None else (times - times[0]) / np.ptp(times),
        )

    def statistic(self, sizes: Array, amplitude: Array) -> KenwardRoger:
        claims = self.claims and self.claims._replace(
            margins=self.claims.margins / self._tested_unit
        )
        df = self.error_df(sizes)
        return KenwardRoger(self.outcomes, df, amplitude[None], sizes, self.trial, claims)

    def facts(self, sizes: Array, amplitude: Array) -> Facts:
        return {"completers": (sizes.T * self.retention[:, -1]).round(10).tolist()}
