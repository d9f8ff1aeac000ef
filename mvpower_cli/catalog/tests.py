"""The catalog itself."""

from functools import partial

from ..reading import options as o
from ..reading.designs import implied
from ..reading.designs.anova import anova_designs
from ..reading.designs.contrasts import contrasts_designs
from ..reading.designs.covariances import (
    GROUP_EFFECTS,
    ONE_SAMPLE_EFFECTS,
    groups_design,
    one_sample_design,
)
from ..reading.designs.independence import INDEPENDENCE_EFFECTS, independence_design
from ..reading.designs.intercepts import lmm_designs
from ..reading.designs.linear import ANOVA_EFFECTS, LINEAR_EFFECTS, linear_designs
from ..reading.designs.means import MEANS_EFFECTS
from ..reading.designs.mixed_family import OF_A_FAMILY
from ..reading.designs.precision import or_precision
from ..reading.designs.regression import OF_PEARSON
from ..statistics.bartlett import BoxM
from ..statistics.contrasts import TTests
from ..statistics.manova import STATISTICS
from ..statistics.mixed import KenwardRoger
from ..statistics.one_sample import OneSample
from ..statistics.univariate import UNIVARIATE
from ..statistics.wilks import Independence, Wilks
from .entry import Test

_DISTRIBUTION = (o.OBSERVED, o.CRITICAL, o.QUANTILES, o.CDF, o.MOMENTS)
_GROUPED = (
    o.N_PER_GROUP,
    o.GROUP_SIZES,
    o.ALLOCATION,
    o.OUTCOMES,
    o.GROUPS,
    o.GROUP,
    o.COLUMNS,
    o.LEVELS,
    o.SIDE_BY_SIDE,
    *o.PILOT_FILE,
)
_OF_MEANS = (
    *_GROUPED, o.SD, o.CORR, o.OUTCOME_CORR, o.TIMES, o.COV, *o.GROWTH, o.MEASURES, o.TREND,
    o.BETWEEN, o.WITHIN, *o.TRIALS, o.EXPLAIN, o.PAIRED, o.COURSE, o.D_UNITS, o.UNITS, o.TIME_UNITS,
    o.UNEQUAL_VARIANCES, o.CLUSTERED_GROUPS, o.CLUSTER, *o.OF_SHAPE,
)  # fmt: skip
_FACTORIAL = (*_OF_MEANS, o.HYPOTHESIS, o.FACTORS, o.WITHIN_FACTORS, o.SPREAD)
_FAMILY = (o.COMPARE, o.COMPARE_MEASURES, o.MULTIPLICITY, o.SUCCESS, o.CO_PRIMARY, o.CROSSOVER)
_NOT_MIXED = (
    *o.PILOT_NOISE, o.UNEQUAL_VARIANCES, o.CLUSTERED_GROUPS, *o.OF_SHAPE,
)  # fmt: skip
_MIXED = (*(x for x in _OF_MEANS if x not in _NOT_MIXED), o.HYPOTHESIS, o.FACTORS, *o.CLAIMS)
_LINEAR = (*_FACTORIAL, *_DISTRIBUTION, o.ERROR_DF, o.HYPOTHESIS_DF)
_BUTLER_WOOD = ("exact", "saddlepoint", "saddlepoint-2", "laplace", "simulation")
_OF_WILKS = (
    *_BUTLER_WOOD, "obrien-shieh", "muller-peterson", "sugiura-fujikoshi", "kulp-nagarsenker",
    "edgeworth", "lattice",
)  # fmt: skip
_SHAPES = (o.SKEW, o.KURTOSIS, o.RESAMPLE)
_OF_A_LAW = (o.METHOD, o.QUANTILES)
_MANOVA_USUAL = (o.MEANS, o.SD, o.CORR, o.F2, o.OUTCOMES, o.GROUPS, o.DATA)

_TESTS = (
    Test(
        name="wilks",
        summary="Wilks' Λ: MANOVA, MANCOVA, repeated measures, Hotelling's T².",
        examples=(
            '--means "10,20; 12,23" --sd 4,5 --corr 0.3 --power 0.8',
            "--outcomes 3 --groups 3 --f2 0.0625 --n-total 60:150:30",
            "-p 4 -m 3 --error-df 20 --omega 15,8,3",
        ),
        implies=implied.for_linear_tests,
        designs=linear_designs,
        effects=LINEAR_EFFECTS,
        others=_LINEAR,
        usual=(o.MEANS, o.SD, o.CORR, o.F2, o.OMEGA, o.ERROR_DF, *_OF_A_LAW),
        methods=_OF_WILKS,
        statistics={"wilks": Wilks},
    ),
    Test(
        name="manova",
        summary="Wilks, Pillai, Hotelling–Lawley and Roy, side by side.",
        examples=(
            "--outcomes 3 --groups 3 --f2 0.0625 --n-total 114",
            "-p 3 --groups 3 --eta2 0.1 --power 0.8 --statistic pillai",
        ),
        implies=implied.for_linear_tests,
        designs=linear_designs,
        effects=LINEAR_EFFECTS,
        others=(*_LINEAR, o.STATISTIC),
        usual=(*_MANOVA_USUAL, o.STATISTIC),
        statistics=STATISTICS,
        methods=_OF_WILKS,
        heading="MANOVA",
    ),
    Test(
        name="rmanova",
        summary="The F tests of repeated-measures, mixed and ordinary ANOVA.",
        examples=(
            "--f 0.25 --groups 1 --measures 3 --corr 0.5 --power 0.8",
            '--means "14,16,21; 10,15,16" --sd 5 --corr ar1:0.75 --n-total 40',
        ),
        implies=partial(implied.for_linear_tests, is_anova=True),
        designs=anova_designs,
        effects=ANOVA_EFFECTS,
        others=(*_FACTORIAL, o.EPSILON, o.STATISTIC, o.CRITICAL, o.OBSERVED),
        usual=(
            o.D,
            o.PAIRED,
            o.MEANS,
            o.SD,
            o.CORR,
            o.F,
            o.GROUPS,
            o.MEASURES,
            o.HYPOTHESIS,
            o.DATA,
        ),
        statistics={**UNIVARIATE, **STATISTICS},
        methods=(*_OF_WILKS, "g-power"),
        heading="Repeated-measures ANOVA",
        by_default="uncorrected, gg, hf and pillai",
        shows_level=True,
    ),
    Test(
        name="contrasts",
        summary="Separate t tests: endpoints, doses, margins and crossovers.",
        examples=(
            "--d 0.25,0.4 -p 2 --corr 0.8 --co-primary --power 0.8",
            '--means "10; 13; 14" --sd 5 --multiplicity dunnett --power 0.8',
            "--crossover --d 0.4 --corr 0.7 --dropout 10% --power 0.9",
        ),
        implies=implied.for_contrasts,
        designs=or_precision(contrasts_designs),
        effects=(*MEANS_EFFECTS, o.HALF_WIDTH),
        others=(*_OF_MEANS, o.LAID_OUT_BY, *_FAMILY, *o.CLAIMS),
        usual=(
            o.DIFFERENCE,
            o.D,
            o.SD,
            o.PAIRED,
            o.MEANS,
            o.CO_PRIMARY,
            o.ALTERNATIVE,
            o.MARGIN,
            o.UNEQUAL_VARIANCES,
        ),
        statistics={"t": TTests},
        methods=("exact", "lattice"),
    ),
    Test(
        name="lmm",
        summary="Mixed models: dropout (MMRM, slopes), clusters and stepped wedges.",
        examples=(
            "--d 0.5 --measures 4 --corr ar1:0.6 --dropout 30% --power 0.8",
            "--d 0.3 --cluster-size 20 --cluster-cv 0.65 --icc 0.05 --power 0.9",
        ),
        implies=implied.for_lmm,
        designs=or_precision(lmm_designs),
        effects=(*MEANS_EFFECTS, o.HALF_WIDTH),
        others=(*_MIXED, o.RETENTION, o.MODEL, o.VISIT, *o.OF_INTERCEPTS, *OF_A_FAMILY, o.MISSED),
        usual=(
            o.DIFFERENCE,
            o.D,
            o.SD,
            o.CORR,
            o.MEASURES,
            o.TIMES,
            o.DROPOUT,
            o.BASELINE,
            o.MODEL,
        ),
        statistics={"kenward-roger": KenwardRoger},
        methods=("exact", "lattice", "simulation", "large-sample"),
        refusals={
            ("pilot_n", "confidence", "assurance"): (
                "is not for lmm, as a pilot with missed visits has no exact limits. Give your own "
                "{difference} beside {data}, and try several."
            ),
            tuple(option.name for option in o.OF_SHAPE): (
                "is not for lmm, which integrates over normal people. For those who finish, use "
                "mvpower contrasts."
            ),
        },
        shows_level=True,
    ),
    Test(
        name="blockind",
        summary="Correlation, regression R², and independence of two sets.",
        examples=(
            "--r 0.3 --power 0.8",
            "--r2 0.3 --r2-change 0.05 --predictors 4 --covariates 5 --n-total 90",
            "--p1 2 --p2 3 --rho 0.3,0.2 --power 0.8",
        ),
        implies=implied.for_blockind,
        designs=lambda question: [independence_design(question)],
        effects=INDEPENDENCE_EFFECTS,
        others=(
            *_DISTRIBUTION,
            o.ERROR_DF,
            o.TIMES,
            o.SET1,
            o.SET2,
            o.P1,
            o.P2,
            o.OUTCOMES,
            o.PREDICTORS,
            o.FIXED_PREDICTORS,
            o.COVARIATES,
            o.ADJUST_FOR,
            o.OBSERVED_R,
            *OF_PEARSON,
            *_SHAPES,
            *o.PILOT_FILE,
            *o.PILOT_NOISE,
        ),
        usual=(o.R, o.ONE_SIDED, o.R2, o.R2_CHANGE, o.PREDICTORS, o.COVARIATES, o.RHO, o.P1, o.P2),
        methods=(*_BUTLER_WOOD, "sugiura", "edgeworth"),
        statistics={"blockind": Independence},
    ),
    Test(
        name="bartlett",
        summary="Equal covariance matrices in two or more groups: Box's M.",
        examples=(
            "--delta 0.2,0.5,0.7 --n-per-group 20:40:5",
            '--cov "4,1; 1,2" --cov "2,0; 0,2" --power 0.8',
            "-p 3 --group-sizes 20,25,22 --observed-m 24.1",
        ),
        implies=implied.for_bartlett,
        designs=lambda question: [groups_design(question)],
        effects=GROUP_EFFECTS,
        others=(*_GROUPED, *_DISTRIBUTION, o.OBSERVED_M, o.GROUP_DF, *_SHAPES),
        usual=(o.N_PER_GROUP, o.COV, o.DELTA, o.DATA, o.GROUP, o.OBSERVED_M, *_OF_A_LAW),
        methods=(*_BUTLER_WOOD, "lattice", "sugiura", "sugiura-1974"),
        statistics={"bartlett": BoxM},
    ),
    Test(
        name="covariance",
        summary="One sample against a given covariance matrix, and means.",
        examples=(
            "--delta 1.5,1.5 --power 0.9",
            "--delta 1.2,0.8 --mean-shift 0.3,0 --n-total 80",
        ),
        designs=lambda question: [one_sample_design(question)],
        effects=ONE_SAMPLE_EFFECTS,
        others=(*_DISTRIBUTION, o.NULL_COV, o.OUTCOMES, o.SKEW, o.KURTOSIS),
        usual=(o.COV, o.NULL_COV, o.DELTA, o.MEAN_SHIFT),
        statistics={"covariance": OneSample},
        methods=("exact", "saddlepoint", "saddlepoint-2", "simulation", "sugiura", "sugiura-near"),
    ),
)
TESTS = {test.name: test for test in _TESTS}
