"""Powers found by drawing observations and fitting the model. No code is shared with mvpower.

Each function returns a statistic that is large when the test rejects, for many data sets.
"""

import numpy as np
from scipy import stats

DRAWS = 20_000


def sample(rng, means, cov, draws=DRAWS):
    """Data sets with a row for each row of means."""
    return means + rng.standard_normal((draws, *np.shape(means))) @ np.linalg.cholesky(cov).T


def scatter(data):
    return data.swapaxes(-1, -2) @ data


def residual(data, columns):
    return scatter(data - columns @ np.linalg.pinv(columns) @ data)


def centred(data):
    return scatter(data - data.mean(axis=-2, keepdims=True))


def log_det(matrices):
    return np.linalg.slogdet(matrices)[1]


def manova(data, full, reduced):
    error = residual(data, full)
    roots = np.linalg.eigvals(np.linalg.solve(error, residual(data, reduced) - error)).real
    return {
        "wilks": np.log1p(roots).sum(axis=-1),
        "pillai": (roots / (1 + roots)).sum(axis=-1),
        "hotelling": roots.sum(axis=-1),
        "roy": roots.max(axis=-1),
    }


def independence(data, p1):
    total = centred(data)
    return log_det(total[..., :p1, :p1]) + log_det(total[..., p1:, p1:]) - log_det(total)


def box_m(groups):
    df = [group.shape[-2] - 1 for group in groups]
    parts = [centred(group) for group in groups]
    own = sum(d * log_det(part / d) for d, part in zip(df, parts, strict=True))
    return sum(df) * log_det(sum(parts) / sum(df)) - own


def one_sample(data, null_cov, joint):
    white = data @ np.linalg.inv(np.linalg.cholesky(null_cov)).T
    count, p = white.shape[-2:]
    n, total = count if joint else count - 1, centred(white)
    value = np.trace(total, axis1=-2, axis2=-1) - n * log_det(total / n) - n * p
    return value + joint * count * (white.mean(axis=-2) ** 2).sum(axis=-1)


def assert_share(hits, chance, error=0.0):
    """Within four standard errors, and the error that was claimed."""
    allowed = 4 * np.sqrt(chance * (1 - chance) / len(hits)) + error
    assert abs(hits.mean() - chance) <= allowed, (hits.mean(), chance, allowed)


def repeated_f(data, full, reduced, contrasts):
    """The p-values of the F tests of one term, with ε estimated from each data set."""
    scores = data @ np.linalg.qr(contrasts)[0]
    error = residual(scores, full)
    (count, width), b = full.shape[-2:], contrasts.shape[1]
    a, nu = width - reduced.shape[-1], count - width
    total = np.trace(error, axis1=-2, axis2=-1)
    f = (np.trace(residual(scores, reduced), axis1=-2, axis2=-1) / total - 1) * nu / a
    gg = total**2 / (b * (error**2).sum(axis=(-2, -1)))
    corrections = {
        "uncorrected": 1,
        "lower-bound": 1 / b,
        "greenhouse-geisser": gg,
        "huynh-feldt": np.minimum(1, ((nu + 1) * b * gg - 2) / (b * (nu - b * gg))),
        "huynh-feldt-original": np.minimum(1, (count * b * gg - 2) / (b * (nu - b * gg))),
    }
    return {name: stats.f.sf(f, a * b * e, nu * b * e) for name, e in corrections.items()}
