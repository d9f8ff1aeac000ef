# Pain is scored at weeks 0, 4 and 12, with two people on treatment for each on placebo.
# The figures are invented.
version: 1
defaults:
  test: rmanova
  means:
    - [6.0, 4.6, 3.8]  # treatment
    - [6.0, 5.4, 5.0]  # placebo
  sd: 2
  times: [0, 4, 12]
  corr: ar1:0.93@1     # between scores one week apart
  allocation: [2, 1]
  hypothesis: interaction  # do the arms change differently?
  power: 90%

analyses:
  - name: primary
    statistic: greenhouse-geisser
    expect: {n_total: 153}

  - name: the other tests, side by side
