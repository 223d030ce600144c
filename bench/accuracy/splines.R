# splines.R FAMILY FOLDER: fits natural splines with 4 degrees of freedom to each N.csv, and predicts test.csv in N.csv.out.
suppressMessages({library(splines); library(survival)})
args <- commandArgs(TRUE)
test <- read.csv(file.path(args[2], "test.csv"))
terms <- sprintf("ns(%s, df = 4)", grep("^x", names(test), value = TRUE))
for (file in list.files(args[2], "^[0-9]+\\.csv$", full.names = TRUE)) {
  train <- read.csv(file)
  fit <- switch(args[1],
    linear = lm(reformulate(terms, "y"), train),
    logistic = glm(reformulate(terms, "y"), binomial, train),
    cox = coxph(reformulate(terms, "Surv(duration, y)"), train)
  )
  writeLines(format(predict(fit, test), digits = 10), paste0(file, ".out"))
}
