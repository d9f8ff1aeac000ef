"""Each test of a family beside the power that was asked for."""

import numpy as np

from ..notes import answers as notes
from ..progress import track
from ..results import SingleTest
from ..statistics.contrasts import ALL, TTests
from .doubts import flag_short
from .rows import Rows


def add_tests(rows: Rows, statistic: TTests) -> None:
    calculator, best, tests = rows.calculator, rows.solution.best, statistic.tests
    assert calculator.design.tested is not None
    labels, tolerance = (
        calculator.design.tested.labels,
        calculator.settings.tolerance_for(statistic),
    )
    is_short = np.zeros(len(rows), bool)
    for place in track(np.flatnonzero(np.isfinite(best.power)).tolist(), len(rows), "Families"):
        solved = best.power[place], best.error[place]
        power, error, cuts = statistic.powers(
            place, best.cut[place], tolerance, calculator.settings.effort, solved
        )
        differences = statistic.effect[0, place] * tests.differences + 0.0
        claims = tests.procedure.claims.settled(differences)
        is_false = claims.clearance(differences) > 0
        counts = is_false | tests.procedure.counts_all
        rows.column("tests")[place] = [
            SingleTest(
                label=label,
                difference=float(f"{differences[i]:.14g}"),
                power=float(power[i]),
                error=float(error[i]),
                alternative=str(claims.alternatives[i]),
                counts=bool(counts[i]),
                critical_value=None if cuts is None else float(cuts[i]),
            )
            for i, label in enumerate(labels)
        ]
        rows.column("power_any")[place], rows.column("power_all")[place] = power[-2:].tolist()
        rows.column("joint_error")[place] = float(error[-2:].max())
        is_short[place] = error.max() > tolerance * (1 + 1e-6) >= solved[1]
        idle = [labels[i] for i in np.flatnonzero(~is_false)]
        if idle and tests.procedure.counts_all:
            rows.note(notes.endpoints_without_effect(idle), place)
        elif idle:
            must_all_pass = tests.procedure.success == ALL
            rows.note(notes.true_nulls(idle, bool(counts.any()), must_all_pass), place)
    flag_short(rows, tolerance, is_short)
