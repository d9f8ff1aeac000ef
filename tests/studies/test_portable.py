"""A saved study checks on another machine, and a size that the error leaves open passes."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mvpower_cli as mv
from mvpower_cli.core.ties import left_axes

from .portable import save_all


def test_another_processor_gives_the_same_powers(cli, tmp_path):
    save_all(tmp_path)
    files = sorted(map(str, tmp_path.glob("*.yaml")))
    words = ["table", *files, "--check", "--format", "json"]
    older = os.environ | {"OPENBLAS_CORETYPE": "Sandybridge"}
    done = subprocess.run(
        [sys.executable, "-m", "mvpower_cli", *words], env=older, capture_output=True, check=True
    )
    theirs = [row["power"] for row in json.loads(done.stdout)["results"]]
    # Single precision may move one or two of 40,000 drawn trials across a cut-off.
    assert theirs == pytest.approx([row["power"] for row in cli(words).rows], abs=6e-5)


@given(st.integers(0, 100))
def test_axes_do_not_depend_on_round_off(seed):
    alike = 0.5 + 0.5 * np.eye(4)
    noise = 1e-15 * np.random.default_rng(seed).normal(size=(4, 4))
    assert left_axes(alike + noise)[0] == pytest.approx(left_axes(alike)[0], abs=1e-9)


def passes(study, **expect):
    rows = mv.run_study(study | {"expect": expect}, check=True)
    return all(check["passed"] for check in rows[0].checks)


def test_a_neighbour_passes_only_if_the_error_leaves_it_open():
    study = {"plan": "two-means", "d": 0.3, "skew": 1, "draws": 2000, "power": 0.8, "dropout": 0.1}
    found = mv.run_study(study)
    for other in found.neighbours:
        enrol = 2 * int(np.ceil(other["group_sizes"][0] / 0.9))
        assert passes(study, n_total=other["n_total"], power=other["power"], n_enrol=enrol)
    assert not passes(study, n_total=found.n_total + 4)
    exact = {"plan": "two-means", "d": 0.3, "power": 0.8}
    assert [passes(exact, n_total=n) for n in (350, 352, 354)] == [False, True, False]
