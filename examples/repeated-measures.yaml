# Pain is scored at weeks 0, 4 and 12, with two people on treatment for each on placebo.
# The figures are invented.
version: 1
defaults:
  test: wilks
  means: "6.0, 4.6, 3.8; 6.0, 5.4, 5.0"  # treatment; placebo
  sd: 2
  corr: lear:0.9,4   # 0.9 to the power 4 at four weeks, and to the power 8 at twelve
  times: [0, 4, 12]
  allocation: [2, 1]
  power: 90%

analyses:
  - name: Do the arms change differently?
    hypothesis: interaction
    expect: {group_sizes: [106, 53]}

  - name: Do they differ on average?
    hypothesis: group
    expect: {n_total: 297}

  # Only the change from week 0 to week 12, adjusted for age and sex.
  - name: Change at week 12
    within: [-1, 0, 1]
    covariates: 2
    expect: {n_total: 153}
