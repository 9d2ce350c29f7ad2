# The gestation model with deSolve's dede. Arguments: the library of desolve_rates.c, UNTIL, RUNS
# and TOLERANCE.
library(deSolve)
arguments <- commandArgs(trailingOnly = TRUE)
dll <- dyn.load(arguments[1])[["name"]]
numbers <- as.numeric(arguments[-1])

solve <- function(run) {
  out <- dede(c(0.7, 0.3, 0.2), c(0, numbers[1]), "gestation", NULL, dllname = dll, initfunc = NULL,
              rtol = numbers[3], atol = numbers[3] / 1000, hmax = 15, maxsteps = 1000000)
  out[nrow(out), 2]
}

invisible(replicate(2, solve(0)))  # Warms up.
start <- Sys.time()
values <- vapply(seq_len(numbers[2]), solve, 0)
seconds <- as.numeric(Sys.time() - start, units = "secs")
writeLines(c(sprintf("%.17g", values), sprintf("seconds,%.9g", seconds)))
