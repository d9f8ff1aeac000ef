"""``make tables`` checks every cell. These are the quick tables, and proof that it can fail."""

from collections import Counter

import pytest

from mvpower_cli.statistics.wilks import Independence


@pytest.mark.parametrize("paper", ["kulp-nagarsenker-1984", "muller-1998", "sugiura-1973"])
def test_deterministic_tables(cli, paper):
    run = cli(f"table --paper {paper} --check")
    assert run.code == 0
    assert "cells agree" in run.out
    assert max(map(len, run.out.splitlines())) <= 80


def test_laplace_moments_and_saddlepoint_percentiles_to_the_last_digit(cli):
    names = ",".join(f"butler-wood-2002/{number}" for number in (1, 2, 4))
    cells = cli(f"table --paper {names} --draws 10000 --check --format json").rows
    statuses = Counter(cell["status"] for cell in cells if cell["row"] != "Simulation")
    assert statuses == {"agrees": 20 + 16 + 66}


def test_what_is_not_computed_is_never_counted_as_agreeing(cli):
    cells = cli("table --paper sugiura-1973,muller-1998/3 --format json").rows
    apart = {cell["printed"]: cell["status"] for cell in cells if cell["status"] != "agrees"}
    assert apart == {
        0.942: "printed only",
        0.806: "printed only",
        0.2919: "misprint",
        0.98894: "misprint",
    }
    assert all(cell["reason"] for cell in cells if cell["status"] != "agrees")


def test_a_wrong_cgf_fails_the_check(cli, monkeypatch):
    command = "table --paper butler-wood-2005/2 --draws 10000 --check"
    assert cli(command).code == 0
    right = Independence.effect_cgf
    monkeypatch.setattr(
        Independence,
        "effect_cgf",
        lambda *arguments: tuple(1.02 * part for part in right(*arguments)),
    )
    run = cli(command)
    assert run.code == 1
    assert "DIFFER" in run.out


def test_list_names_every_table(cli):
    assert len(cli("table --list --format json").rows) == 16
