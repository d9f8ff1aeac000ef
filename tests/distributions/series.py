"""Tails under effects of rank 2 in high precision, from the zonal polynomials' closed form.

The moments are sums over partitions, and mpmath's Talbot method inverts them. No code is shared
with mvpower. `python -m tests.distributions.series` writes tests/data/rank-two-tails.json.
"""

import json
from pathlib import Path

import mpmath as mp

mp.mp.dps = 60
HALF = mp.mpf(1) / 2
CASES = [
    ("Wilks", {"p": 2, "m": 2, "n": 4, "omega": [9, 4]}, [1e-14, 0.05, 1 - 1e-9]),
    ("Wilks", {"p": 4, "m": 3, "n": 20, "omega": [15, 8]}, [0.001, 0.25, 0.999]),
    ("Wilks", {"p": 3, "m": 2, "n": 300, "omega": [20, 1]}, [0.6, 0.9, 0.999999]),
    ("Independence", {"p1": 2, "p2": 3, "n": 12, "rho": [0.5, 0.3]}, [1e-5, 0.4, 1 - 1e-6]),
]


def zonal_over_factorial(first, second, x):
    """C_κ(X)/k! for two variables, by a Legendre polynomial (James 1968)."""
    root, gap = mp.sqrt(x[0] * x[1]), first - second
    hooks = mp.factorial(second) * mp.factorial(gap) * mp.rf(gap + 1 + HALF, second)
    legendre = mp.legendre(gap, (x[0] + x[1]) / (2 * root))
    return root ** (first + second) * legendre * mp.factorial(gap) / mp.rf(HALF, gap) / hooks


def rising_table(a, most):
    table = [mp.mpf(1)]
    for k in range(most):
        table.append(table[-1] * (a + k))
    return table


def moments_of(law, arguments, most=130):
    """s → E Λˢ."""
    if law == "Wilks":
        p, m, n = (arguments[key] for key in "pmn")
        x, shape = [mp.mpf(value) / 2 for value in arguments["omega"]], None
        lead = mp.exp(-sum(x))
    else:
        p, m, n = arguments["p1"], arguments["p2"], arguments["n"] - arguments["p2"]
        x, shape = [mp.mpf(value) ** 2 for value in arguments["rho"]], mp.mpf(n + m) / 2
        lead = ((1 - x[0]) * (1 - x[1])) ** shape
    total = mp.mpf(n + m) / 2
    upper = [rising_table(total - row * HALF, most) for row in (0, 1)]
    pairs = [(i, j) for i in range(most + 1) for j in range(min(i, most - i) + 1)]
    weights = {
        (i, j): zonal_over_factorial(i, j, x) * (upper[0][i] * upper[1][j]) ** (2 if shape else 1)
        for i, j in pairs
    }

    def moment(s):
        lower = [rising_table(total + s - row * HALF, most) for row in (0, 1)]
        series = mp.fsum(weight / (lower[0][i] * lower[1][j]) for (i, j), weight in weights.items())
        halves = [mp.mpf(n - i) / 2 for i in range(p)]
        null = mp.fprod(mp.rf(half, s) / mp.rf(half + m * HALF, s) for half in halves)
        return lead * null * series

    return moment


def cases():
    for law, arguments, points in CASES:
        moment = moments_of(law, arguments)
        assert abs(moment(0) - 1) < 1e-30
        for x in points:
            sf = mp.invertlaplace(lambda s, f=moment: f(s) / s, -mp.log(x), method="talbot")
            yield {
                "law": law,
                "arguments": arguments,
                "x": x,
                "cdf": float(1 - sf),
                "sf": float(sf),
            }


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "data" / "rank-two-tails.json"
    path.write_text("[\n" + ",\n".join(map(json.dumps, cases())) + "\n]\n")
