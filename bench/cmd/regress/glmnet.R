# Runs glmnet. Package worker describes the protocol, and peers.py its request "call".

suppressMessages(library(glmnet))
options(warn = -1) # the harness judges convergence
invisible(compiler::enableJIT(0)) # glmnet is compiled already, and the rest would be compiled while timed
glmnet.control(fdev = 0, devmax = 1, mxit = 1000) # never end a path early

now <- function() as.numeric(Sys.time())

read_task <- function(path, loss, penalty) {
  input <- file(path, "rb")
  on.exit(close(input))
  arrays <- lapply(1:8, function(i) readBin(input, "double", readBin(input, "double")))
  names(arrays) <- c("head", "starts", "indices", "data", "responses", "offset", "weights", "lambdas")
  with(arrays, list(
    a = if (length(starts)) sparseMatrix(i = indices, p = starts, x = data, dims = head[1:2], index1 = FALSE) else matrix(data, head[1]),
    responses = matrix(if (loss == "logistic") as.numeric(responses > 0) else responses, head[1]),
    offset = if (length(offset)) offset, weights = if (length(weights)) weights, lambdas = lambdas,
    intercept = head[3] == 1, ridge = if (penalty == "enet") head[4] else 0, penalty = penalty,
    family = c(squared = "gaussian", logistic = "binomial", poisson = "poisson")[[loss]],
    is_path = length(lambdas) * head[1] > length(responses)
  ))
}

# The manual advises reaching a small lambda along a path, and covariance mode
# only for few columns.
setups <- function(task) {
  if (!task$penalty %in% c("l1", "enet")) return(character())
  types <- switch(task$family, gaussian = c("naive", if (ncol(task$a) < 500) "covariance"),
                  binomial = c("Newton", "modified.Newton"), poisson = "Newton")
  if (task$is_path) types else c(paste0(types, "-path"), types)
}

lambda_max <- function(task, b) {
  exposure <- if (is.null(task$offset)) rep(1, length(b)) else exp(task$offset)
  fitted <- switch(task$family, gaussian = 0, binomial = 0.5, poisson = exposure * sum(b) / sum(exposure))
  max(abs(crossprod(task$a, b - fitted)))
}

# Returns the call to time for response k.
solver <- function(k, task, setup, thresh) {
  b <- task$responses[, k]
  lambda <- if (task$is_path) task$lambdas else task$lambdas[k]
  if (endsWith(setup, "-path")) lambda <- exp(seq(log(lambda_max(task, b)), log(lambda), length.out = 10))[-1]
  ridge <- task$ridge * sqrt(mean(b^2)) # glmnet scales b inside
  lambda <- lambda * (1 + ridge) / length(b)
  type <- sub("-path", "", setup)
  gaussian <- if (task$family == "gaussian") type else "naive"
  logistic <- if (task$family == "binomial") type else "Newton"
  function() {
    glmnet(task$a, b, task$family, offset = task$offset, lambda = lambda, alpha = 1 / (1 + ridge), thresh = thresh,
           type.gaussian = gaussian, type.logistic = logistic, standardize = FALSE, intercept = task$intercept, maxit = 1e6)
  }
}

# Fits with the given arguments, for the check of agreement. With no path to
# lambda, a Poisson fit may never converge.
fit_glmnet <- function(task, lambda, ...) {
  glmnet(task$a, task$responses[, 1], task$family, weights = task$weights, offset = task$offset,
         intercept = task$intercept, lambda = lambda * 2^(10:0), thresh = 1e-18, maxit = 1e6, ...)
}

median_time <- function(solvers, seconds) {
  times <- c()
  begin <- now()
  while (length(times) == 0 || now() - begin < seconds) {
    start <- now()
    fits <<- lapply(solvers, function(solve) solve())
    times <- c(times, now() - start)
  }
  sort(times)[(length(times) + 1) %/% 2]
}

coefficients_of <- function(fit, task) {
  all <- rbind(as.matrix(fit$beta), fit$a0)
  if (task$is_path) all[, pmin(seq_along(task$lambdas), ncol(all))] else all[, ncol(all)]
}

cat(format(packageVersion("glmnet")), "\n")
flush(stdout())
input <- file("stdin", open = "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  fields <- strsplit(line, "\t")[[1]]
  reply <- character()
  if (fields[1] == "load") {
    task <- read_task(fields[2], fields[3], fields[4])
    reply <- setups(task)
  } else if (fields[1] == "fit") {
    solvers <- lapply(seq_len(ncol(task$responses)), solver, task, fields[2], as.numeric(fields[3]))
    reply <- c(sprintf("%.9f", median_time(solvers, as.numeric(fields[4]))), 0)
  } else if (fields[1] == "call") {
    fits <- list(eval(str2lang(fields[2])))
  } else if (fields[1] == "save") {
    answer <- as.numeric(unlist(lapply(fits, coefficients_of, task)))
    writeBin(c(length(answer), answer), fields[2])
  }
  cat(paste(reply, collapse = "\t"), "\n")
  flush(stdout())
}
