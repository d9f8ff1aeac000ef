# R prints only an approximate F for this statistic. So its null law is simulated, for the cut-off.
null_values <- replicate(50000, {
  squares <- function(df) crossprod(matrix(rnorm(df * dimension), df))
  roots <- Re(eigen(solve(squares(error_df), squares(hypothesis_df)), FALSE, TRUE)$values)
  switch(statistic,
    Wilks = -prod(1 / (1 + roots)), Pillai = sum(roots / (1 + roots)),
    "Hotelling-Lawley" = sum(roots), Roy = max(roots)
  )
})
cut_off <- quantile(null_values, 1 - alpha)

analyse <- function(trial) test_of(trial)[[statistic]] * (if (statistic == "Wilks") -1 else 1) > cut_off
