# Runs glmnet for the harness; peer.go describes the protocol.

suppressMessages(library(glmnet))
options(warn = -1) # the harness judges convergence
glmnet.control(fdev = 0, devmax = 1) # never end a path early

now <- function() as.numeric(Sys.time())

# Returns the call to time. The manual advises reaching a small lambda along a path.
solver <- function(a, b, setup, lambda, thresh) {
  if (endsWith(setup, "-path")) {
    lambda <- exp(seq(log(max(abs(crossprod(a, b))) / length(b)), log(lambda), length.out = 10))[-1]
  }
  type <- sub("-path", "", setup)
  function() {
    glmnet(a, b, lambda = lambda, thresh = thresh, type.gaussian = type,
           standardize = FALSE, intercept = FALSE, maxit = 1e8)
  }
}

cat(format(packageVersion("glmnet")), "\n")
flush(stdout())
input <- file("stdin", open = "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  fields <- strsplit(line, "\t")[[1]]
  numbers <- as.numeric(fields[-(1:2)])
  if (fields[1] == "load") {
    entries <- prod(numbers)
    data <- readBin(fields[2], "double", entries + numbers[1])
    a <- matrix(data[1:entries], numbers[1], byrow = TRUE)
    b <- data[-(1:entries)]
    next
  }
  solve <- solver(a, b, fields[2], numbers[1] / length(b), numbers[2])
  times <- c()
  begin <- now()
  while (length(times) == 0 || now() - begin < numbers[3]) {
    start <- now()
    fit <- solve()
    times <- c(times, now() - start)
  }
  cat(sprintf("%.17g", c(median(times), fit$beta[, ncol(fit$beta)])), "\n")
  flush(stdout())
}
