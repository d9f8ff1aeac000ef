"""``make bench``: speed and memory, each beside its yardstick in the same run."""

import compileall
import os
import shlex
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from functools import cache
from pathlib import Path

import numpy as np

import mvpower_cli as mv

from .. import raw

FLOOR = ["-c", "import numpy, scipy.special, typer, rich.table"]
TRIAL = 'wilks --means "10,20,30; 12,21,33; 13,25,31" --sd 4,5,6 --corr 0.3'
OMEGA1 = np.array([0.3, 0.16, 0.06])
SWEEP = {"outcomes": 4, "groups": 4, "omega1": OMEGA1, "scale": np.linspace(0.5, 1.5, 100)}
SIZES = np.arange(5, 105)
QUERIES = [
    ("power", "wilks -p 4 -m 3 --error-df 20 --omega 15,8,3", 1.3),
    ("size search", f"{TRIAL} --power 0.8", 1.3),
    ("size search, blockind", "blockind --p1 2 --p2 3 --rho 0.3,0.2 --power 0.8", 1.3),
    ("size search, bartlett", "bartlett --delta 0.2,0.5,0.7 --power 0.8", 1.3),
    ("exact power", "wilks -p 4 -m 3 --error-df 20 --omega 15,8,3 --method exact", 3),
    ("exact size search", f"{TRIAL} --power 0.8 --method exact", 3),
    ("manova, p = m = 3", "manova -p 3 -m 3 --error-df 30 --omega 12,6,2", 5),
    ("manova, p = m = 6", "manova -p 6 -m 6 --error-df 40 --omega 20,10,5,2", 5),
    ("manova, p = m = 6, n = 8", "manova -p 6 -m 6 --error-df 8 --omega 60,30,10", 5),
]
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def report(what, figure, target="", met=True):
    print(f"{what:<42}{figure:>18}  {target}{'' if met else '  MISSED'}".rstrip(), flush=True)


def best_of(function, repeat=5):
    return min(timeit.repeat(function, number=1, repeat=repeat))


def run(words):
    started = time.perf_counter()
    done = subprocess.run([sys.executable, *words], check=True, capture_output=True)
    return time.perf_counter() - started, done.stdout


def command(line):
    return ["-m", "mvpower_cli", *shlex.split(line)]


def glimmpse_seconds():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from pyglimmpse.multirep import wlk_two_moment_null_approx_obrien_shieh as engine

    error, effect = np.matrix(np.eye(4)), np.matrix(np.diag([*OMEGA1, 0]))
    designs = [(int(n), effect * scale**2) for n in SIZES[::5] for scale in SWEEP["scale"][::4]]

    def powers():
        return [engine(3, 4, [1] * 4, n, 0.05, error, scaled).power for n, scaled in designs]

    ours = mv.wilks(**SWEEP, n_per_group=5, method="obrien-shieh")[0].power
    assert abs(powers()[0] - ours) < 1e-6, "the two engines were given different designs"
    return best_of(powers) / len(designs)


@cache
def sweep_seconds(method):
    """For one design of the 10,000."""
    repeat = 9 if method == "saddlepoint" else 1
    return best_of(lambda: mv.wilks(**SWEEP, n_per_group=SIZES, method=method), repeat) / 1e4


def sweeps():
    theirs = glimmpse_seconds()
    report("pyglimmpse, O'Brien–Shieh, a design", f"{1e6 * theirs:.0f} µs")
    for method, goal in (("saddlepoint", 10), ("auto", 0)):
        ours = sweep_seconds(method)
        target = f"{theirs / ours:.1f}× as fast" + f" (target {goal}×)" * bool(goal)
        report(
            f"10,000 designs, {method}, a design",
            f"{1e6 * ours:.1f} µs",
            target,
            theirs / ours >= goal,
        )


def raw_seconds(draws):
    """Drawing the 24 people's outcomes and fitting the model, timed on a tenth of the draws."""
    rng, groups = np.random.default_rng(1), np.repeat(np.eye(4), 6, axis=0)

    def simulate():
        data = raw.sample(rng, groups, np.eye(4), draws // 10)
        return raw.log_det(raw.residual(data, groups)) - raw.log_det(raw.centred(data))

    return 10 * best_of(simulate, 3)


def against_simulation():
    design = {"outcomes": 4, "hypothesis_df": 3, "error_df": 20, "omega": [15, 8, 3]}
    power = mv.wilks(**design).power
    draws = int(power * (1 - power) / 5e-4**2)
    quick = best_of(lambda: mv.wilks(**design, method="saddlepoint"), 200)
    slow = best_of(lambda: mv.wilks(**design, method="simulation", draws=draws), 3)
    report("one power by saddlepoint", f"{1e3 * quick:.2f} ms")
    swept = sweep_seconds("saddlepoint")
    report(
        "the same within a sweep", f"{1e6 * swept:.1f} µs", f"{slow / swept:,.0f}× our simulation"
    )
    for what, seconds in (("our own simulation", slow), ("raw data", raw_seconds(draws))):
        ratio = seconds / quick
        report(
            f"the same by {what}, SE 5e-4",
            f"{1e3 * seconds:.0f} ms",
            f"{ratio:.0f}× (target 1000×)",
            ratio >= 1000,
        )


def queries():
    for what, line, goal in QUERIES:
        pairs = np.array(
            [(run(FLOOR)[0], run(command(line))[0]) for _ in range(9 if goal < 5 else 3)]
        )
        floor, ours = np.median(pairs, axis=0)
        report(
            f"query: {what}",
            f"{1e3 * ours:.0f} ms",
            f"{ours / floor:.2f} floors (target {goal})",
            ours / floor <= goal,
        )


def measured(what, line):
    seconds, peak = run(["-c", PEAK, sys.executable, *command(line)])
    megabytes = int(peak) / (2**20 if sys.platform == "darwin" else 2**10)
    report(what, f"{seconds:.1f} s, {megabytes:.0f} MB", "(target 1000 MB)", megabytes < 1000)


def scaling():
    sweep = "wilks -p 4 --groups 4 --omega1 .3,.16,.06 --n-per-group 5:104:1 --method saddlepoint"
    for count in (100, 1000):
        measured(
            f"{100 * count:,} designs to JSON",
            f"{sweep} --scale {1 / count}:1:{1 / count} --format json",
        )
    for rank in (500, 1000, 2000):
        measured(
            f"p = 2,000, rank {rank:,}",
            f"wilks -p 2000 -m 2000 --error-df 5000 --omega {rank}x{9000 / rank}",
        )
    with tempfile.TemporaryDirectory() as folder:
        path, rng = Path(folder) / "pilot.csv", np.random.default_rng(1)
        for rows in (250_000, 10**6):
            table = np.column_stack([rng.integers(3, size=rows), rng.normal(50, 10, (rows, 10))])
            np.savetxt(
                path,
                table,
                ["%d"] + ["%.6f"] * 10,
                ",",
                header="arm,a,b,c,d,e,f,g,h,i,j",
                comments="",
            )
            measured(
                f"pilot file, {rows:,} rows", f"wilks --data '{path}' --group arm --n-total 90"
            )


if __name__ == "__main__":
    compileall.compile_dir(Path(mv.__file__).parent, quiet=1)  # As installing a wheel does.
    print(f"Python {sys.version.split()[0]}, NumPy {np.__version__}, {os.cpu_count()} cores")
    for part in (sweeps, against_simulation, queries, scaling):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
