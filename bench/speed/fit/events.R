# Rscript events.R logistic|cox FILE M: M imputations by mice, without the outcome, and cv.glmnet on the first.
suppressMessages({library(mice); library(glmnet)})
arguments <- commandArgs(TRUE)
table <- read.csv(arguments[2], colClasses = "numeric")
covariates <- table[setdiff(names(table), c("days", "y"))]
x <- as.matrix(complete(mice(covariates, m = as.integer(arguments[3]), printFlag = FALSE, seed = 1)))
fit <- if (arguments[1] == "cox") {
  cv.glmnet(x, survival::Surv(table$days, table$y), family = "cox")
} else {
  cv.glmnet(x, table$y, family = "binomial")
}
cat(sprintf("mice %s, glmnet %s", packageVersion("mice"), packageVersion("glmnet")))
