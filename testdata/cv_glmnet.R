# Writes cv_glmnet.csv. Run it in this folder.
suppressMessages(library(glmnet))
d <- as.matrix(read.csv("../internal/diabetes/diabetes.csv"))
i <- seq_len(nrow(d)) - 1
case <- function(name, b, first, ...) {
  cv <- cv.glmnet(d[, 1:10], b, weights = 1 + i %% 3, foldid = 1 + i %% 7 %% 4, lambda = first / 3^(0:5), thresh = 1e-20, maxit = 1e7, ...)
  data.frame(case = name, lambda = cv$lambda, cvm = cv$cvm, cvsd = cv$cvsd, min = cv$lambda.min, one_se = cv$lambda.1se,
             intercept = cv$glmnet.fit$a0, bmi = cv$glmnet.fit$beta["bmi", ])
}
b <- d[, 11]
write.csv(row.names = FALSE, quote = FALSE, file = "cv_glmnet.csv", rbind(
  case("squared", b, 30),
  case("squared-raw", b, 100, standardize = FALSE),
  case("logistic-net", b > 140, 0.3, family = "binomial", alpha = 0.5),
  case("logistic-ridge", b > 140, 1, family = "binomial", alpha = 0),
  case("poisson-offset", b, 30, family = "poisson", offset = (i %% 5) / 20)))
