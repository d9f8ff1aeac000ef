# The units of the analysis are the clusters' means.
analyse_units <- analyse
analyse <- function(trial) analyse_units(aggregate(. ~ group + cluster, trial, mean))
