# Rscript events.R logistic|cox FILE: one imputation by mice, without the outcome, and then cv.glmnet.
suppressMessages({library(mice); library(glmnet)})
arguments <- commandArgs(TRUE)
table <- read.csv(arguments[2], colClasses = "numeric")
covariates <- table[setdiff(names(table), c("days", "y"))]
x <- as.matrix(complete(mice(covariates, m = 1, printFlag = FALSE, seed = 1)))
fit <- if (arguments[1] == "cox") {
  cv.glmnet(x, survival::Surv(table$days, table$y), family = "cox")
} else {
  cv.glmnet(x, table$y, family = "binomial")
}
cat(sprintf("mice %s with one imputation, glmnet %s", packageVersion("mice"), packageVersion("glmnet")))
