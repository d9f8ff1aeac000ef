"""The paragraph of many kinds of study, as a reviewer would check it."""

import re

import pytest

VISITS = "--measures 4 --corr 0.6 --dropout 20% --tolerance 0.005"
NAMED = "--levels placebo,drug --columns SBP --visits 'week 0,week 4,week 8,week 12' --units mmHg"
STUDIES = {
    f"lmm --difference 5 --sd 12 {VISITS} {NAMED} --baseline": (
        "measures. The groups are placebo and drug. The outcome is SBP, in mmHg", "Biometrics 53",
        "5 mmHg at week 12", "effect size is d = 0.417", "to be randomised", "a person's measures",
        "each covariate has a slope at each visit",
    ),
    f"lmm --difference 0 --sd 9 {VISITS} --margin 4 --alternative greater": (
        "non-inferiority margin is 4", "group 2 − group 1", "no true difference",
    ),
    f"lmm --d 0.5,0.6 --outcomes 2 --outcome-corr 0.4 --co-primary {VISITS}": (
        "at least one", "As every test must pass",
    ),
    "lmm --d 0.4 --cluster-size 20 --cluster-cv 0.5 --icc 0.05": (
        "clusters in all", "| cluster", "equal means will be",
    ),
    "lmm --d 0.4 --cluster-size 15 --icc 0.05 --stepped-wedge 3 --cluster-corr 0.8 --new-people": (
        "in each sequence", "no carry-over",
    ),
    "contrasts --d 0.1 --one-sided --margin 0.3": ("non-inferiority margin is 0.3 SD",),
    "contrasts --difference 1 --sd 8 --margin 4 --alternative equivalent": ("a quarter larger",),
    "contrasts --means '10; 13; 14' --sd 5 --multiplicity dunnett": (
        "Dunnett, 1955", "whole family", "in turn 80.3% and 97.0%", "all pass is 79.2%",
    ),
    "rmanova --d 0.5 --vary dropout=10%,20%": (
        "dropout 10% or 20%", "144 and 160 participants in all to be enrolled",
    ),
    "lmm --d 0.6 --times 0,6,12 --time-units weeks --corr 0.5 --dropout 15% --missed 10%": (
        "at weeks 0, 6, 12", "10% miss each visit after the first",
    ),
    "contrasts --crossover --d 0.4 --corr 0.7": ("B − A", "per sequence", "no carry-over"),
    "contrasts --half-width 2 --sd 5 --dropout 10%": (
        "interval for the difference, group 2 − group 1, in mean", "we will enrol",
    ),
    "rmanova --d 0.4 --cluster-size 11 --icc 0.05": ("the design effect is 1.5",),
    "rmanova --d 0.5 --covariate-corr 0.5 --vary alpha=0.05,0.01": (
        "in turn 98 and 146 participants in all to be analysed",
    ),
    "rmanova --f 0.25 --groups 2 --measures 3 --corr 0.5 --hypothesis all": ("The table gives",),
    "wilks --means '0,0; 2,3' --sd '4,5; 8,9' --corr 0.3 --welch": ("Johansen, 1980",),
    "manova -p 3 --groups 3 --f2 0.0625": ("The table gives",),
    "blockind --r2 0.3 --r2-change 0.05 --predictors 2 --covariates 3": ("change in R² of 0.05",),
    "bartlett --delta 0.4,0.6": ("Box's M", "to be analysed"),
    "covariance --delta 1.5,1.5": ("to be analysed",),
}  # fmt: skip


@pytest.mark.parametrize("line", STUDIES)
def test_a_paragraph_says_what_it_must_in_short_sentences(cli, line):
    prose = cli(f"{line} --power 0.8 --report --format json").rows[0]["report"].split("\n\n")[0]
    assert [words for words in STUDIES[line] if words not in prose] == [], prose
    assert not re.search("random (covariate|predictor)", prose)
    assert max(len(sentence.split()) for sentence in re.split(r"\. ", prose)) <= 45
