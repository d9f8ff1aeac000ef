# What the model may need to know of an arm in a period.
with_terms <- function(rows) {
  cell <- cbind(as.integer(rows$arm), rows$period)
  is_treated <- rows$period > 1 & cell[, 1] > 1
  transform(
    rows, treatment = schedule[cell], time = times[period], outcome = 1,
    arm_after_baseline = ifelse(is_treated, paste(cell[, 1], period), "0")
  )
}

stratum <- sprintf("stratum%d", seq_along(strata))

# One trial, with a row for each score that is seen. Without clusters, each person is a unit.
draw_trial <- function() {
  arm <- rep(seq_along(units), units)
  size <- rep(unit_size, length(arm))
  if (size_cv > 0) size <- pmax(1, round(rgamma(length(arm), size_cv^-2, scale = size * size_cv^2)))
  cluster <- rep(seq_along(arm), size * (runif(length(arm)) >= cluster_dropout))
  periods <- ncol(means)
  rows <- expand.grid(id = seq_along(cluster), period = seq_len(periods))
  rows$cluster <- cluster[rows$id]
  if (new_people) rows$id <- seq_len(nrow(rows))
  cell <- cbind(arm[rows$cluster], rows$period)
  effect <- function(level, key) rnorm(max(key), sd = sqrt(variances[[level]]))[key]
  rows$y <- means[cell] + effect("cluster", rows$cluster) + effect("person", rows$id) +
    effect("cluster_period", (rows$cluster - 1) * periods + rows$period) +
    effect("residual", seq_len(nrow(rows)))
  rows$arm <- factor(cell[, 1], seq_along(groups), groups)
  for (name in cluster_covariates) rows[[name]] <- rnorm(length(arm))[rows$cluster]
  rows$w <- rnorm(max(rows$id))[rows$id]
  rows$y <- rows$y + sqrt(explained[["person"]]) * rows$w
  if (length(cluster_covariates)) rows$y <- rows$y + sqrt(explained[["cluster"]]) * rows$c1
  if (length(strata)) rows <- with_strata(rows, rows$cluster, rows$arm)
  for (name in stratum) rows[[name]] <- factor(rows[[name]])
  with_terms(rows[runif(max(rows$id))[rows$id] < retention[cell], ])
}

# Each arm in each period, to put the contrast in terms of the model's coefficients.
cells <- with_terms(expand.grid(period = seq_len(ncol(means)), arm = factor(groups, groups)))
cells[c(cluster_covariates, "w")] <- 0
for (i in seq_along(strata)) cells[[stratum[i]]] <- factor(1, seq_len(strata[i]))
weights <- kronecker(between, t(within)) %*% model.matrix({{fixed}}, cells)
