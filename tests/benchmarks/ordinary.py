"""Seeded random command lines, as researchers might type them: every command, options together.

Each has up to 6 outcomes or visits, up to 6 groups, and 10 to 200 people a group.
"""

import shlex

import numpy as np

import mvpower_cli as mv

MEANS_TESTS = ["wilks", "manova", "rmanova", "contrasts", "lmm"]
TESTS = [*MEANS_TESTS, *MEANS_TESTS, "rmanova", "blockind", "bartlett", "covariance"]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def sometimes(rng, chance, *choices):
    return pick(rng, *choices) if rng.random() < chance else {}


def of_means(rng, test):
    """The effect is about the size that the people can detect; ``query`` scales it."""
    groups, columns = int(rng.integers(1, 7)), int(rng.integers(1 + (test == "lmm"), 7))
    over_time = test in ("rmanova", "lmm") or (test != "contrasts" and rng.random() < 0.3)
    layout = {"groups": groups, "measures" if over_time else "outcomes": columns}
    corr = {"corr": pick(rng, 0.3, 0.5, "ar1:0.6", "ar1:0.8")} if columns > 1 else {}
    means = {"means": (rng.normal(size=(groups, columns)) + np.arange(columns) / 3), "sd": 4}
    standard = {
        "rmanova": {pick(rng, "f", "partial_eta2"): 0.1} | corr,
        "wilks": {"f2": 0.05},
        "manova": {"f2": 0.05},
    }.get(test, means | corr)
    options = layout | pick(rng, means | corr, {"d": 0.5} | corr if groups == 2 else standard)
    if over_time and columns > 1 and test != "lmm":
        options |= sometimes(rng, 0.7, {"hypothesis": "interaction" if groups > 1 else "time"})
        options |= sometimes(rng, 0.1, {"trend": "linear"}, {"baseline": True})
    options |= sometimes(
        rng,
        0.35,
        {"covariates": int(rng.integers(1, 4))},
        {"covariates": int(rng.integers(1, 4)), "random_covariates": True},
        {"covariate_corr": 0.4},
    )
    if test == "lmm":
        options |= {"dropout": pick(rng, 0.1, 0.2, 0.3)}
        clusters = {"cluster_size": 5, "icc": 0.05, "cluster_cv": 0.5, "cluster_corr": 0.8}
        options |= sometimes(rng, 0.3, {"missed": 0.1}, {"multiplicity": "dunnett"}, clusters)
        return options | sometimes(rng, 0.5, {"model": "slopes"}, {"hypothesis": "interaction"})
    options |= sometimes(rng, 0.12, {"cluster_size": 5, "icc": 0.05})
    if "means" in options:
        sds = {"sd": rng.uniform(3, 6, (groups, 1))}
        options |= sometimes(rng, 0.2, sds, sds | {"unequal_variances": True})
    options |= sometimes(
        rng, 0.12, {"pilot_n": 30 * groups, pick(rng, "assurance", "confidence"): 0.8}
    )
    if test == "contrasts":
        procedure = pick(rng, "holm", "hochberg", "dunnett", "tukey", "bonferroni")
        options |= sometimes(rng, 0.6, {"multiplicity": procedure}, {"co_primary": True})
        options |= sometimes(rng, 0.3, {"one_sided": True}, {"success": "any"})
    return options | sometimes(rng, 0.15, {"dropout": 0.2})


def design(rng, test):
    if test in MEANS_TESTS:
        return of_means(rng, test)
    count = int(rng.integers(2, 7))
    if test == "blockind":
        if one := sometimes(rng, 0.5, {"r": 0.3, "null_r": 0.1}, {"r2": 0.1, "predictors": count}):
            return one
        first = int(rng.integers(1, count))
        roots = min(first, count - first)
        return {"p1": first, "p2": count - first, "rho": np.sort(rng.uniform(0.1, 0.4, roots))}
    if test == "bartlett" and rng.random() < 0.5:
        spreads = np.exp(rng.normal(0, 0.3, (rng.integers(3, 7), count)))
        return {"cov": [np.diag(each) for each in spreads]}
    return {"delta": np.exp(rng.normal(0, 0.4, count))}


def as_words(name, value):
    flag = "--" + name.replace("_", "-")
    if value is True:
        return [flag]
    if isinstance(value, list):
        return [word for each in value for word in as_words(name, each)]
    if isinstance(value, np.ndarray):
        value = "; ".join(",".join(f"{x:.3g}" for x in row) for row in np.atleast_2d(value))
    return [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def query(rng):
    """Raises ``InputError`` if the options do not go together."""
    test = pick(rng, *TESTS)
    options, people = design(rng, test), int(np.exp(rng.uniform(np.log(10), np.log(201))))
    size = {"n_total" if test in ("blockind", "covariance") else "n_per_group": people}
    if "cluster_size" in options:
        size = {"clusters_per_group": max(4, people // 5)}
    found = getattr(mv, test)(**options, **size, power=0.8, tolerance=0.02)
    scaled = {"scale": float(f"{min(row.scale for row in found):.3g}")}
    options |= pick(rng, scaled | size, *[scaled | {"power": 0.8}] * 2, size | {"power": 0.8})
    options |= sometimes(rng, 0.15, {"report": True})
    options |= sometimes(rng, 0.1, {"alpha": 0.01}, {"alpha": 0.025})
    return shlex.join([test, *(word for pair in options.items() for word in as_words(*pair))])


def ordinary_queries(seed):
    """Without end."""
    for index in range(10**6):
        try:
            yield query(np.random.default_rng([seed, index]))
        except mv.InputError:
            continue
