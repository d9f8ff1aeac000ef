# A trial in depression with a baseline and three later visits, at which some have left.
# The figures are invented.
version: 1
defaults:
  test: lmm            # a mixed model, which uses every visit that a person attends
  difference: 4        # points between the arms at week 12, growing steadily from 0
  sd: 8
  times: [0, 4, 8, 12]
  corr: ar1:0.9@1      # between scores one week apart
  baseline: true       # adjust for the first score
  dropout: 25%         # lost by week 12
  power: 0.9

analyses:
  - name: primary
    expect: {n_total: 202}

  - name: if more leave, or the scores vary more
    vary: {sd: [8, 9], dropout: [0.25, 0.35]}
