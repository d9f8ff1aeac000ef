# Each cluster adds its own effects to all its people.
draw_people <- draw_trial
draw_trial <- function() {
  trial <- draw_people()
  trial$cluster <- (seq_len(nrow(trial)) - 1) %/% cluster_size + 1
  effects <- normal_rows(max(trial$cluster), cluster_covariance)
  variables <- c(measures, other_variables)
  trial[variables] <- trial[variables] + effects[trial$cluster, ]
  trial
}
