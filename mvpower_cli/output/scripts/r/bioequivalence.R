# One trial, with a row for each subject in each period. In a crossover, subjects differ at will.
draw_trial <- function() {
  formulation <- do.call(rbind, strsplit(rep(sequences, sizes), ""))
  subject <- c(row(formulation))
  logs <- log(ratio) * (c(formulation) == "T") + rnorm(length(subject), sd = sqrt(log(1 + cv^2)))
  if (ncol(formulation) > 1) logs <- logs + rnorm(sum(sizes))[subject]
  data.frame(subject, period = c(col(formulation)), formulation = c(formulation), y = exp(logs))
}

analyse <- function(trial) {
  fit <- {{call}}
  interval <- exp(confint(fit, "formulationT", level = 1 - 2 * alpha))
  interval[1] > limits[1] && interval[2] < limits[2]
}
