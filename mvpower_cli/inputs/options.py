"""Every option, defined once for flags, study keys and keywords."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..limits import (
    MAX_DRAWS,
    MAX_GROUPS,
    MAX_OUTCOMES,
    MAX_PEOPLE,
    MAX_VARIANCE_RATIO,
    MIN_ALPHA,
)
from ..methods.choice import METHODS, NULL_LAWS
from ..statistics.manova import STATISTICS
from . import matrices, values
from .values import Choice, Domain, whole

TESTS = ("wilks", "manova", "blockind", "bartlett", "covariance")
EFFECT_SIZES = ("f2", "eta2", "pillai_v", "wilks_lambda", "mahalanobis")
SIZES = ("n_total", "n_per_group", "group_sizes", "error_df")
FILE_OPTIONS = ("means", "cov", "null_cov", "corr", "between", "within", "data")

_LINEAR = ("wilks", "manova")
_GROUPED = (*_LINEAR, "bartlett")
_PILOTED = (*_GROUPED, "blockind")


class Option(NamedTuple):
    name: str
    parse: Callable[[Any], Any]
    metavar: str
    help: str
    tests: tuple[str, ...] = TESTS
    goes_with: str = ""
    """For the message when the option would be ignored."""
    short: str = ""


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def key_of(spelling: str) -> str:
    return re.sub(r"[\s_-]+", "_", spelling.strip().lstrip("-").lower())


def _probability(low: float, high: float, example: str) -> Domain:
    wanted = f"a probability from {low:g} to {high:.12g}, as in {example}"
    return Domain(lambda v: (v >= low) & (v <= high), wanted, percent=True)


def _group_count(value: Any) -> int:
    if str(value)[:1].isalpha():
        raise InputError("this is the number of groups. Name a column of --data with --group.")
    return whole(1, MAX_GROUPS).integer(value)


_PEOPLE, _COUNT = whole(1, MAX_PEOPLE), whole(1, MAX_OUTCOMES)
_ANY = Domain(np.isfinite, "a number", most=MAX_OUTCOMES)
_AMOUNT = Domain(lambda v: v >= 0, "0 or more")
_EIGENVALUES = Domain(lambda v: v >= 0, "eigenvalues of 0 or more", most=MAX_OUTCOMES)
_SD = Domain(lambda v: v >= 1e-50, "standard deviations above 0", most=MAX_OUTCOMES)
_SHARE = Domain(lambda v: (v >= 0) & (v < 1), "a share from 0 to below 1, as in 0.15 or 15%", True)
_RHO = Domain(_SHARE.allows, "correlations from 0 to below 1, without signs", most=MAX_OUTCOMES)
_LAMBDA = Domain(lambda v: (v > 1e-50) & (v <= 1), "a Λ above 0 and at most 1")
_DELTA = Domain(
    lambda v: (v >= 1 / MAX_VARIANCE_RATIO) & (v <= MAX_VARIANCE_RATIO),
    f"positive variance ratios, from {1 / MAX_VARIANCE_RATIO:g} to {MAX_VARIANCE_RATIO:g}",
    most=MAX_OUTCOMES,
)
_OBSERVED = Domain(_AMOUNT.allows, "the statistic itself, 0 or more, and not its log")
_TOLERANCE = Domain(lambda v: (v >= 1e-7) & (v <= 0.1), "an error in power from 1e-7 to 0.1", True)

# fmt: off
PANELS = {
    "Question: a size gives power, --power a size, both the detectable effect": (
        Option("power", _probability(MIN_ALPHA, 0.999999, "0.8 or 80%").many, "LIST",
               "The power wanted, as 0.8 or 80%."),
        Option("n_total", _PEOPLE.many, "LIST", "People in all: 60, or a sweep like 30:90:10."),
        Option("n_per_group", _PEOPLE.many, "LIST", "People in each group.", _GROUPED),
        Option("group_sizes", whole(1, MAX_PEOPLE, MAX_GROUPS).many, "LIST",
               "One design with unequal groups: 12,20,20.", _GROUPED),
        Option("allocation", values.allocation, "LIST", "Relative group sizes: 2,1,1.", _GROUPED,
               "--n-total or a search for the size"),
        Option("error_df", _PEOPLE.many, "LIST", "Error degrees of freedom, with --omega.",
               _LINEAR),
        Option("alpha", _probability(MIN_ALPHA, 0.999, "0.05 or 5%").many, "LIST",
               "The significance level; 0.05 by default."),
        Option("scale", _AMOUNT.many, "LIST", "Multiplies the effect; 1 by default.", TESTS,
               "an effect, when --power and a size are not both given"),
        Option("dropout", _SHARE.one, "SHARE", "The share expected to drop out.", TESTS,
               "a number of people, not --error-df"),
    ),
    "Effect": (
        Option("means", matrices.matrix, "MATRIX", 'A row a group: "1,2; 3,4", or a file.',
               _LINEAR),
        Option("sd", _SD.many, "LIST", "One SD, or one an outcome.", _LINEAR,
               "--means, in place of --cov"),
        Option("corr", matrices.correlation, "CORR",
               "A number for all pairs, ar1:0.6, lear:0.6,0.8, or a matrix.",
               (*_LINEAR, "blockind"), "--means and --sd"),
        Option("times", _ANY.many, "LIST", "When each measure is taken.", (*_LINEAR, "blockind"),
               "--corr ar1:R or lear:R,DECAY"),
        Option("cov", matrices.covariances, "MATRIX",
               "A covariance matrix; for bartlett, once a group.", TESTS, "--means"),
        Option("null_cov", matrices.covariances, "MATRIX", "Σ0, the covariance to test against.",
               ("covariance",), "--cov"),
        Option("mean_shift", _ANY.many, "LIST", "μ − μ0, which makes it the joint test.",
               ("covariance",)),
        Option("rho", _RHO.many, "LIST", "Canonical correlations, not squared.", ("blockind",)),
        Option("delta", _DELTA.many, "LIST",
               "Variance ratios: the eigenvalues of one covariance over the other.",
               ("bartlett", "covariance")),
        Option("f2", _AMOUNT.many, "LIST", "G*Power's f²(V).", _LINEAR),
        Option("eta2", _SHARE.many, "LIST", "Multivariate η², which is V/s.", _LINEAR),
        Option("pillai_v", _AMOUNT.many, "LIST", "The population's Pillai trace V.", _LINEAR),
        Option("wilks_lambda", _LAMBDA.many, "LIST", "The population's Wilks Λ.", _LINEAR),
        Option("mahalanobis", _AMOUNT.many, "LIST", "The distance D between two groups.", _LINEAR),
        Option("spread", Choice(("equal", "concentrated")).one, "WORD",
               "equal (default) over all directions, or concentrated in one.", _LINEAR,
               "--f2, --eta2, --pillai-v or --wilks-lambda"),
        Option("omega", _EIGENVALUES.many, "LIST", "Eigenvalues of the noncentrality Ω.", _LINEAR),
        Option("omega1", _EIGENVALUES.many, "LIST", "The same, for one person a group.", _LINEAR),
    ),
    "Effect from pilot data": (
        Option("data", lambda data: data, "FILE", "A CSV or TSV file, a row a person.", _PILOTED),
        Option("group", values.names, "COLUMN", "The column that names each row's group.",
               _GROUPED, "--data; the number of groups is --groups"),
        Option("columns", values.names, "NAMES", "The outcomes; by default the numeric columns.",
               _GROUPED, "--data"),
        Option("set1", values.names, "NAMES", "The first set's columns.", ("blockind",), "--data"),
        Option("set2", values.names, "NAMES", "The second set's columns.", ("blockind",), "--data"),
    ),
    "Design": (
        Option("outcomes", _COUNT.integer, "N", "The number of outcomes.",
               (*_GROUPED, "covariance"), short="-p"),
        Option("groups", _group_count, "N", "The number of groups.", _GROUPED,
               "a number of people, not --error-df"),
        Option("p1", _COUNT.integer, "N", "Variables in the first set.", ("blockind",)),
        Option("p2", _COUNT.integer, "N", "Variables in the second set.", ("blockind",)),
        Option("hypothesis", values.text, "WORD",
               "group, time or interaction; with --factors A, B, A:B or A:time.", _LINEAR,
               "a number of people, not --error-df"),
        Option("factors", values.factors, "2x3", "The rows are cells; last factor fastest.",
               _LINEAR, "--hypothesis"),
        Option("between", matrices.matrix, "MATRIX", "C in C·B·U = 0: a column a group.", _LINEAR,
               "a number of people, not --error-df"),
        Option("within", matrices.matrix, "MATRIX", "U in C·B·U = 0: a row an outcome.", _LINEAR,
               "a number of people, not --error-df"),
        Option("covariates", whole(0, MAX_PEOPLE).integer, "N",
               "Covariates; give the covariance left after them.", _LINEAR,
               "a number of people, not --error-df"),
        Option("hypothesis_df", whole(1, MAX_GROUPS).integer, "N",
               "Hypothesis degrees of freedom.", _LINEAR, short="-m"),
        Option("statistic", Choice(STATISTICS).many, "WORDS",
               f"{', '.join(STATISTICS)}; by default all.", ("manova",)),
    ),
    "Method": (
        Option("method", Choice(("auto", "all", *METHODS)).many, "WORDS",
               f"auto (default), all, {', '.join(METHODS)}."),
        Option("tolerance", _TOLERANCE.one, "ERROR", "The error in power that may be left.", TESTS,
               "a power by --method auto or simulation"),
        Option("critical", Choice(("exact", "approximate", *NULL_LAWS)).one, "WORD",
               "The cut-off: exact (default), approximate as in statistics packages, or a named "
               f"null law: {', '.join(NULL_LAWS)}."),
        Option("verify", values.switch, "", "Check the power by plain simulation.", TESTS,
               "an effect"),
        Option("draws", whole(100, MAX_DRAWS).integer, "N", "Draws for a simulation.", TESTS,
               "--verify or --method simulation"),
        Option("seed", whole(0, 10**15).integer, "N", "Seed for a simulation; fixed by default.",
               TESTS, "--verify or --method simulation"),
    ),
    "More than power": (
        Option("observed", _OBSERVED.one, "X", "The p-value of an observed Λ, trace or root."),
        Option("observed_m", _OBSERVED.one, "M", "The p-value of an observed Box's M.",
               ("bartlett",)),
        Option("quantiles", _probability(MIN_ALPHA, 1 - 1e-12, "0.05,0.5").many, "LIST",
               "Quantiles under the null and the alternative."),
        Option("cdf", _ANY.many, "LIST", "Both CDFs at these values of ln Λ, a trace or a root."),
        Option("moments", whole(1, 100).integer, "K",
               "E(Λ^k) up to K, and the mean and SD of ln Λ."),
    ),
    "Output": (
        Option("report", values.switch, "", "Write the paragraph for a protocol.", TESTS,
               "an effect"),
        Option("name", values.text, "TEXT", "A name for the analysis."),
    ),
}
# fmt: on
OPTIONS = {option.name: option for panel in PANELS.values() for option in panel}
DESIGN_OPTIONS = tuple(option.name for option in PANELS["Design"])
_FLAG = re.compile(r"(?<![\w'-])--([a-z][a-z0-9-]*)")


def options_in(message: str) -> list[str]:
    return [key for spelling in _FLAG.findall(message) if (key := key_of(spelling)) in OPTIONS]


def in_keys(message: str) -> str:
    """Messages are written with flags; this spells them as study keys and keywords."""
    return _FLAG.sub(lambda m: key_of(m[1]) if key_of(m[1]) in OPTIONS else m[0], message)
