# Usage: Rscript quadprog_peer.R FILE SECONDS. Prints the least mean time of a solve in seconds, and x.

arguments <- commandArgs(trailingOnly = TRUE)
input <- file(arguments[1], "rb")
take <- function(count) readBin(input, "double", count, endian = "little")
n <- take(1)
m <- take(1)
p <- matrix(take(n * n), n, n)
normals <- cbind(diag(n), matrix(take(m * n), n, m))
q <- take(n)
lower <- take(n)
upper <- take(n)
lower <- c(lower, take(m))
upper <- c(upper, take(m))

equal <- lower == upper
above <- is.finite(lower) & !equal
below <- is.finite(upper) & !equal
columns <- function(which) normals[, which, drop = FALSE]
constraints <- cbind(columns(equal), columns(above), -columns(below))
bounds <- c(lower[equal], lower[above], -upper[below])
solve <- function() quadprog::solve.QP(p, -q, constraints, bounds, sum(equal))$solution

invisible(loadNamespace("quadprog"))
now <- function() as.numeric(Sys.time())
seconds <- as.numeric(arguments[2])
mean_time <- function(runs) {
  start <- now()
  for (i in seq_len(runs)) x <<- solve()
  (now() - start) / runs
}

# The first calls are slow, as R compiles them. A long solve is not repeated.
least <- mean_time(1)
for (batch in seq_len(if (least < 10 * seconds) 8 else 0)) {
  least <- min(least, mean_time(ceiling(seconds / 5 / least)))
}
cat(sprintf("%.17g", c(least, x)), "\n")
