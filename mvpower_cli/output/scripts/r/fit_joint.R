analyse <- function(trial) joint_p_value(fit_of(trial)) < alpha
