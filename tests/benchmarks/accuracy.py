"""``make accuracy``: every method against the truth, on random designs of every test.

The truth is the exact power where that is in reach, and otherwise a plain simulation on another
random stream. Three of that simulation's standard errors are allowed for. Give a count and a seed
as arguments to draw other designs.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
from collections import Counter
from contextlib import suppress
from multiprocessing import Pool

import numpy as np

import mvpower_cli as mv
from mvpower_cli.inputs.question import Question
from mvpower_cli.methods.base import Request, Settings, cut_off
from mvpower_cli.methods.choice import best_null
from mvpower_cli.methods.sampling import Stream, affordable_draws
from mvpower_cli.methods.simulation import exceedances, standard_error
from mvpower_cli.planning.plan import prepare

COUNT, SEED = 1000, 20261221
KINDS = {
    "wilks": 0.36,
    "blockind": 0.2,
    "bartlett": 0.16,
    "covariance": 0.16,
    "manova": 0.09,
    "k groups": 0.03,
}
METHODS = [
    "saddlepoint",
    "laplace",
    "obrien-shieh",
    "muller-peterson",
    "sugiura-fujikoshi",
    "kulp-nagarsenker",
    "sugiura",
]


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_design(rng, kind):
    """The test, its options with an effect of arbitrary scale, and n − p."""
    p, m = (int(log_uniform(rng, 1.5, high + 1)) for high in (50, 20))
    spare = int(log_uniform(rng, 1, 10**4))
    if kind == "k groups":  # Simulating many large groups to 2e-3 would take minutes.
        p, m = int(log_uniform(rng, 1, 13)), int(rng.integers(2, 6))
    most = p if kind in ("bartlett", "covariance") else min(p, m)
    effect = rng.uniform(0.1, 1, int(log_uniform(rng, 1, most + 1))) / 2
    ratios = np.exp(effect * rng.choice([-1, 1], rng.choice([1, len(effect)])))
    sizes = [p + 1 + spare, p + 1 + int(spare * rng.choice([1, 1, 1.5, 3]))]
    linear = {"outcomes": p, "hypothesis_df": m, "error_df": p + spare, "omega": effect**2}
    shift = rng.normal(0, 0.1, p) if rng.random() < 0.4 else None
    covs = [np.diag(np.exp(rng.normal(0, 0.3, p))) for _ in range(m + 1)]
    test, options = {
        "wilks": (mv.wilks, linear),
        "manova": (mv.manova, linear | {"statistic": rng.choice(["pillai", "hotelling", "roy"])}),
        "blockind": (mv.blockind, {"p1": p, "p2": m, "n_total": p + m + 1 + spare, "rho": effect}),
        "bartlett": (mv.bartlett, {"outcomes": p, "delta": ratios, "group_sizes": sizes}),
        "k groups": (mv.bartlett, {"cov": covs, "group_sizes": sizes + sizes[:1] * (m - 1)}),
        "covariance": (
            mv.covariance,
            {"outcomes": p, "delta": ratios, "mean_shift": shift, "n_total": sizes[0]},
        ),
    }[kind]
    return test, options | {"alpha": log_uniform(rng, 0.001, 0.1)}, spare


def scaled_design(rng, kind):
    """Scaled to a power between about 0.2 and 0.98."""
    while True:
        test, options, spare = random_design(rng, kind)
        rough = {"draws": 2000} if kind in ("manova", "k groups") else {"method": "saddlepoint"}
        with suppress(mv.InputError):
            scale = test(**options, **rough, power=rng.uniform(0.2, 0.98)).scale
            return test, options | {"scale": scale}, spare


def truth(test, options):
    """The power, and three standard errors."""
    with suppress(mv.InputError):
        return test(**options, method="exact").power, 1e-8
    plan = prepare(Question(test.__name__, options))
    statistic = plan.calculators[0].statistic(plan.cases(0, 1))
    draws = min(2_000_000, affordable_draws(statistic) // 3)
    request = Request(np.array([options["alpha"]]), Settings(draws=draws))
    cut = cut_off(best_null, statistic, request)
    hits = exceedances(statistic, 0, cut, 1, Stream.VERIFY, range(draws)).item()
    return hits / draws, 3 * standard_error(hits, draws)


def trial(seed):
    rng = np.random.default_rng(seed)
    kind = rng.choice(list(KINDS), p=list(KINDS.values()))
    test, options, spare = scaled_design(rng, kind)
    power, allowance = truth(test, options)
    found = {"kind": kind, "spare": spare, "allowance": allowance, "options": options}
    for method in ["auto", *METHODS]:
        with suppress(mv.InputError):
            row = test(**options, method=method)
            found[method] = abs(row.power - power), row.error, row.method
    return found


def columns(trials, method):
    return np.array(
        [(t[method][0], t[method][1] or np.nan, t["allowance"]) for t in trials if method in t]
    ).T


def print_methods(trials):
    print("Misses against exact powers")
    print(f"{'method':<20}{'test':<12}{'designs':>8}{'median':>9}{'90%':>9}{'largest':>9}")
    for kind in KINDS:
        exact = [t for t in trials if t["kind"] == kind and t["allowance"] <= 1e-8]
        for method in (name for name in ["auto", *METHODS] if any(name in t for t in exact)):
            misses = columns(exact, method)[0]
            figures = "".join(f"{value:9.0e}" for value in np.quantile(misses, [0.5, 0.9, 1]))
            print(f"{method:<20}{kind:<12}{len(misses):>8}{figures}")


def targets(trials):
    """Each is its description, its value and whether it is met."""
    miss, error, allowance = columns(trials, "auto")
    yield "designs that auto answers", f"{len(miss)}", len(miss) == len(trials)
    trials = [t for t in trials if "auto" in t]
    tolerance = np.array([2e-3 if t["kind"] in ("manova", "k groups") else 5e-4 for t in trials])
    share = np.mean(miss <= error + allowance)
    yield "auto within its error (target 99%)", f"{share:.1%}", share >= 0.99
    share = np.mean(miss <= 2 * tolerance + allowance)
    yield "auto within twice the tolerance (target all)", f"{share:.1%}", share == 1
    yield "auto says that the tolerance is out of reach", f"{np.mean(error > tolerance):.1%}", True
    for method in ("saddlepoint", "laplace"):
        miss, error, allowance = columns(trials, method)
        yield f"{method} within its error", f"{np.mean(miss <= error + allowance):.1%}", True
    miss, error, allowance = columns(trials, "saddlepoint")
    ratio = np.median(error[allowance <= 1e-8]) / np.median(miss[allowance <= 1e-8])
    yield "saddlepoint: median error over median miss (at most 10)", f"{ratio:.1f}", ratio <= 10
    share = np.mean([t["auto"][2] == "saddlepoint" for t in trials if t["spare"] >= 20])
    yield "auto on the saddlepoint, n − p ≥ 20 (target most)", f"{share:.0%}", share > 0.5


def main(count=COUNT, seed=SEED):
    with Pool() as pool:
        trials = pool.map(trial, [[seed, index] for index in range(count)], chunksize=1)
    exact = sum(t["allowance"] <= 1e-8 for t in trials)
    print(f"{count} designs, seed {seed}: {exact} with an exact truth, the rest simulated")
    print("auto chose:", dict(Counter(t["auto"][2] for t in trials if "auto" in t).most_common()))
    print_methods(trials)
    results = list(targets(trials))
    for what, value, met in results:
        print(f"{what:<58}{value:>8}{'' if met else '  MISSED'}")
    for t in trials:
        if "auto" not in t or t["auto"][0] > t["auto"][1] + t["allowance"]:
            print("outside its error:", t.get("auto"), t["kind"], t["options"], file=sys.stderr)
    return all(met for _, _, met in results)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
