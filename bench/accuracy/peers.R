# Rscript peers.R mice TASK FOLDER: answers each table FOLDER/X.csv in X.csv.out, a number a line.
# mice runs at its defaults: five imputations by predictive mean matching, whose answers are averaged.
suppressMessages(library(mice))
task <- commandArgs(TRUE)[2]
folder <- commandArgs(TRUE)[3]

answer <- function(z, y) {
  z[is.na(z)] <- 0 # mice leaves a constant or collinear column unfilled
  switch(task,
    "fill" = as.vector(t(z)),
    "least-squares" = lm.fit(cbind(1, z), y)$coefficients[-1],
    "lasso" = as.vector(coef(glmnet::cv.glmnet(z, y), s = "lambda.min"))[-1]
  )
}

for (path in list.files(folder, "\\.csv$", full.names = TRUE)) {
  table <- read.csv(path, header = FALSE, colClasses = "numeric")
  # Multiple imputation needs the outcome for unbiased coefficients. No method sees it for hidden cells.
  given <- if (task == "fill") table[-1] else table
  imputations <- complete(suppressWarnings(mice(given, printFlag = FALSE, seed = 1)), "all")
  answers <- sapply(imputations, function(one) answer(as.matrix(one[names(table)[-1]]), table[[1]]))
  writeLines(sprintf("%.8g", rowMeans(answers)), paste0(path, ".out"))
}
