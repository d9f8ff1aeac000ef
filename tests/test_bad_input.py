"""Bad input exits 2 with one message, which names the option and says what to do."""

import pytest

from .conftest import TRIAL

OMEGA = "wilks -p 4 -m 3 --error-df 20"
MEANS = 'wilks --means "1,2; 3,4" --n-total 20'
F2 = "wilks -p 3 --groups 3 --f2 0.1"

CASES = [
    ("wilks", "effect is missing"),
    (F2, "--power 0.8"),
    (f"{F2} --n 20", "--n-per-group (people in each group)"),
    (f"{F2} --pwer 0.8", "Did you mean --power?"),
    (f"{F2} --power 80", "0.8 or 80%"),
    (f"{F2} --power 0,8", "decimals with a point"),
    (f"{F2} --power 0.04", "not above --alpha"),
    (f"{F2} --power 0.8 --alpha 0.05 --alpha 0.01", "--alpha is given twice"),
    (f"{F2} --power 0.8 --eta2 0.1", "--f2 and --eta2 each give the effect"),
    (f"{F2} --power 0.8 --sd 3", "--sd would be ignored"),
    (f"{F2} --power 0.8 --rho 0.3", "--rho is for blockind"),
    (f"{F2} --power 0.8 --n-total 50 --scale 2", "--scale would be ignored"),
    (f"{F2} --power 0.8 --method exact --seed 1", "--seed would be ignored"),
    (f"{F2} --power 0.8 --method sugiura", "--method sugiura does not apply"),
    (f"{F2} --power 0.8 --method sadlepoint", "Did you mean saddlepoint?"),
    (f"{F2} --power 0.8 --critical mckeon", "--critical mckeon does not apply"),
    (f"{F2} --power 0.8 --scale 0", "--scale gives no effect"),
    (f"{F2} --power 0.8 --scale 1e-6", "is not reached"),
    (f"{F2} --power 0.8 --allocation 2,1", "--allocation has 2 values"),
    (f"{F2} --power 0.8 --dropout 1", "--dropout: 1 is out of range"),
    (f"{F2} --power 0.8 --output a.xlsx", "add --format"),
    (f"{F2} --power 0.8 --plot a.gif", ".png, .svg or .pdf"),
    (f"{F2} --n-total 5", "--n-total 5 is too small"),
    (f"{F2} --n-total 20.5", "whole number"),
    (f"{F2} --n-total 1,000", "thousands separator"),
    (f"{F2} --n-total 50:10:10", "is not a range"),
    (f"{F2} --n-total 30 --n-per-group 10", "each give the size"),
    (f"{F2} --n-per-group 30 --allocation 2,1,1", "--allocation would be ignored"),
    (f"{F2} --n-total 1e10", "1,000,000,000"),
    (f"{F2} --n-total 10:1e9:1", "the limit"),
    (f"{F2} --n-total 10:2010:1 --scale 1:1000:1", "the limit"),
    ("wilks -p 2001 --groups 2 --f2 0.1 --power 0.8", "2,000"),
    ("wilks -p 3 --groups 3 --pillai-v 1.2 --spread concentrated --power 0.8", "below 1"),
    ("wilks -p 3 --groups 3 --mahalanobis 1 --power 0.8", "two groups"),
    ("wilks -p 3 --groups 3 --omega 5 --power 0.8", "--omega1"),
    ("wilks -p 4 -m 3 --error-df 3 --omega 5", "--error-df 3 is too small"),
    (f"{OMEGA} --omega 1,2,3,4", "4 nonzero values"),
    (f"{OMEGA} --omega -1", "0 or more"),
    (f"{OMEGA} --omega nan", "not a finite number"),
    (f"{OMEGA} --omega 1e999", "past the limit"),
    (f"{OMEGA} --omega 99999999999x1", "the limit"),
    (f"{OMEGA} --observed 1.5", "at most 1"),
    (MEANS, "--sd is missing"),
    (f"{MEANS} --sd 1 2", "without spaces"),
    (f"{MEANS} --sd 1,2,3", "--sd has 3 values"),
    (f"{MEANS} --sd 0", "above 0"),
    (f"{MEANS} --sd 1 --corr 1", "below 1"),
    (f"{MEANS} --sd 1 --corr ar2:0.5", "ar1:0.6"),
    (f"{MEANS} --sd 1 --groups 3", "--groups is 3"),
    (f"{MEANS} --sd 1 --between 1,-1,0", "a column for each group"),
    (f"{MEANS} --sd 1 --between 0,0", "all zeros"),
    (f'{MEANS} --sd 1 --within "1;1;1"', "a row for each outcome"),
    (f"{MEANS} --sd 1 --factors 2x3 --hypothesis A", "6 cells"),
    (f"{MEANS} --sd 1 --hypothesis A", "--factors"),
    (f'{MEANS} --cov "1,2; 2,1"', "not positive definite"),
    (f'{MEANS} --cov "1,.2; .3,1"', "not symmetric"),
    (f'{MEANS} --cov "1,0; 0,1" --corr 0.3', "--corr would be ignored"),
    (f"{MEANS} --cov missing.csv", "missing.csv cannot be read"),
    ('wilks --means "1,2; 3" --sd 1 --power 0.8', "row 2 has 1 value"),
    ('wilks --means "0.1,2; 0.1,2" --sd 1 --power 0.8', "--means gives no effect"),
    ('wilks --means "0.1,0.3; 0.2,0.4" --sd 1 --hypothesis interaction --power 0.8', "no effect"),
    (f"wilks {TRIAL} --error-df 20", "--error-df goes with --omega"),
    (f"manova {TRIAL} --n-total 30 --observed 0.3", "--statistic"),
    (f"manova {TRIAL} --n-total 30 --moments 2", "--quantiles"),
    (f"manova {TRIAL} --n-total 30 --statistic roy --method exact", "one root"),
    ("blockind --p1 2 --p2 3 --rho 1 --n-total 50", "below 1"),
    ("blockind --p1 2 --p2 3 --rho -0.2 --n-total 50", "without signs"),
    ("blockind --p1 1 --p2 3 --rho .2,.3 --n-total 50", "2 nonzero values"),
    ("blockind --p1 2 --p2 3 --rho 0.6 --n-total 50 --scale 2", "below 1.667"),
    ("blockind --p1 2 --p2 3 --rho 0.6 --n-total 5", "at least 6 people"),
    ("bartlett --delta 0,1 --n-per-group 20", "positive"),
    ("bartlett --delta 2,2,2 --n-per-group 3", "more people than outcomes"),
    ('bartlett --cov "1,0; 0,1" --n-per-group 20', "once for each group"),
    ('bartlett --cov "1,0; 0,1" --cov 2 --n-per-group 20', "--cov of group 2 is 1 by 1"),
    ("bartlett -p 2 --n-per-group 20 --observed 12", "--observed-m"),
    ("covariance --cov 2 --n-total 20", "--null-cov is missing"),
    ("covariance --delta 2,1 --mean-shift 1 --n-total 20", "--mean-shift has 1 value"),
    ("table", "Give a study file"),
    ("table --paper butler-wood", "Did you mean"),
]


@pytest.mark.parametrize(("line", "words"), CASES, ids=[words for _, words in CASES])
def test_one_clear_message(cli, line, words):
    run = cli(line)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
    assert run.err.count("\n") == 1
