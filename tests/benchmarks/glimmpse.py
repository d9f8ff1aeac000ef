"""The yardstick: GLIMMPSE's engine, given the designs that mvpower was given."""

import warnings

import numpy as np

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from pyglimmpse import multirep, unirep

ENGINES = {
    "wilks": multirep.wlk_two_moment_null_approx_obrien_shieh,
    "pillai": multirep.pbt_two_moment_null_approx_obrien_shieh,
    "hotelling": multirep.hlt_two_moment_null_approximator_obrien_shieh,
    "uncorrected": unirep.uncorrected,
    "lower-bound": unirep.box,
    "greenhouse-geisser": unirep.geisser_greenhouse,
    "huynh-feldt": unirep.hyuhn_feldt,
}
F_TESTS = list(ENGINES)[3:]


def manova_arguments(row):
    groups, each = len(row.group_sizes), row.group_sizes[0]
    effect = np.diag(np.pad(row.omega, (0, row.outcomes - len(row.omega)))) / each
    error = np.eye(row.outcomes)
    return groups - 1, groups, [1] * groups, each, row.alpha, np.matrix(error), np.matrix(effect)


def interaction_arguments(means, cov, n_per_group):
    groups, measures = means.shape
    contrasts = np.linalg.qr(np.diff(np.eye(measures)))[0]
    theta = (means - means.mean(axis=0)) @ contrasts
    matrices = np.matrix(contrasts.T @ cov @ contrasts), np.matrix(theta.T @ theta)
    return groups - 1, groups, [1] * groups, n_per_group, 0.05, *matrices


def power(statistic, arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(np.squeeze(ENGINES[statistic](*arguments).power))


def run_all(statistics, designs):
    """For timing: nothing but the engine's own work."""
    for statistic in statistics:
        for arguments in designs:
            ENGINES[statistic](*arguments)
