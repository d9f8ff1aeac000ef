# The law of Wilks' Λ as papers on theory state it: p outcomes, m hypothesis df, the error df,
# and the eigenvalues of the noncentrality Ω. Add --summary for one table.
version: 1
defaults:
  test: wilks
  p: 4
  m: 3
  error_df: [10, 20, 40]
analyses:
  - name: cut-offs
    alpha: [0.01, 0.05, 0.1]
  - name: quantiles of ln Λ
    omega: [15, 8, 3]
    method: saddlepoint
    quantiles: [0.05, 0.5, 0.95]
    expect:
      # The exact medians, which the saddlepoint is close to.
      quantiles.2.alternative: [-2.821, -1.544, -0.831]
      within: 0.005
