# The share of trials that succeed. A trial that cannot be analysed does not.
arguments <- commandArgs(trailingOnly = TRUE)
trials <- if (length(arguments)) as.integer(arguments[1]) else 2000
results <- lapply(seq_len(trials), function(i) try(analyse(draw_trial()), silent = TRUE))
failed <- vapply(results, function(x) inherits(x, "try-error") || anyNA(x), logical(1))
if (all(failed)) stop("No trial could be analysed: ", results[[1]])
if (any(failed)) cat(sum(failed), "trials could not be analysed.\n")
power <- min(Reduce(`+`, results[!failed], 0)) / trials
cat(sprintf("power %.4f %.4f\n", power, sqrt(power * (1 - power) / trials)))
