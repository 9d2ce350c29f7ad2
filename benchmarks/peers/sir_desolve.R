# The SIR sweep with deSolve's lsoda. Arguments: the library of desolve_rates.c, then those of sir.h.
library(deSolve)
arguments <- commandArgs(trailingOnly = TRUE)
dll <- dyn.load(arguments[1])[["name"]]
numbers <- as.numeric(arguments[-1])
betas <- seq(30, 150, length.out = numbers[1])[seq(1, numbers[1], by = numbers[2])]

solve <- function(beta) {
  out <- lsoda(c(0.2, 0.001), c(0, 20), "sir", NULL, dllname = dll, initfunc = NULL, rpar = beta,
               rtol = numbers[3], atol = numbers[4], maxsteps = 100000)
  out[nrow(out), 2]
}

invisible(replicate(2, solve(betas[1])))  # Warms up.
start <- Sys.time()
values <- vapply(betas, solve, 0)
seconds <- as.numeric(Sys.time() - start, units = "secs")
writeLines(c(sprintf("%.17g", values), sprintf("seconds,%.9g", seconds)))
