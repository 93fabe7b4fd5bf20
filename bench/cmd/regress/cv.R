# Runs cv.glmnet for cv.go. The arguments: the input file, the output file, the family, thresh and the seconds to repeat for.

suppressMessages(library(glmnet))
args <- commandArgs(trailingOnly = TRUE)
input <- file(args[1], "rb")
arrays <- lapply(1:4, function(i) readBin(input, "double", readBin(input, "double")))
close(input)
b <- arrays[[2]]
a <- matrix(arrays[[1]], length(b))
folds <- arrays[[3]] + 1

validate <- function(a, lambda) {
  cv.glmnet(a, b, family = args[3], foldid = folds, lambda = lambda, thresh = as.numeric(args[4]), maxit = 1e8, keep = TRUE)
}
invisible(validate(a[, 1:5], arrays[[4]][1:2])) # loads the code
seconds <- c()
while (length(seconds) == 0 || sum(seconds) < as.numeric(args[5])) {
  start <- as.numeric(Sys.time())
  cv <- validate(a, arrays[[4]])
  seconds <- c(seconds, as.numeric(Sys.time()) - start)
}

# cvm and cvsd keep each probability within 1e-5 of 0 and 1. These do not.
z <- cv$fit.preval
losses <- if (args[3] == "binomial") pmax(z, 0) + log1p(exp(-abs(z))) - b * z else (z - b)^2 / 2
means <- colMeans(losses)
sizes <- tabulate(folds)
errors <- sqrt(colSums(sizes * sweep(rowsum(losses, folds) / sizes, 2, means)^2) / length(b) / (length(sizes) - 1))

output <- list(min(seconds), means, errors, cv$cvm / 2, match(c(cv$lambda.min, cv$lambda.1se), cv$lambda) - 1)
writeBin(as.numeric(unlist(lapply(output, function(array) c(length(array), array)))), args[2])
