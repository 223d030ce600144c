# Rscript mice-effects.R FAMILY DRAWS FOLDER: answers each table FOLDER/X.csv in X.csv.out, as JSON.
# mice imputes by predictive mean matching, its default, and sees the outcome: for Cox the event and the
# Nelson-Aalen hazard. Errors are clustered where patients repeat, and pooled by Rubin's rules.
suppressMessages({ library(mice); library(survival); library(sandwich) })
family <- commandArgs(TRUE)[1]
draws <- as.integer(commandArgs(TRUE)[2])

effects <- function(rows) {
  covariates <- setdiff(names(rows), c("y", "duration", "patient"))
  given <- rows[c(covariates, "y")]
  if (family == "cox") given$hazard <- nelsonaalen(rows, duration, y)
  terms <- reformulate(covariates, if (family == "cox") "Surv(duration, y)" else "y")
  imputations <- complete(suppressWarnings(mice(given, m = draws, printFlag = FALSE, seed = 1)), "all")
  fits <- sapply(imputations, function(filled) {
    filled$duration <- rows$duration
    environment(terms) <- environment()
    model <- switch(family, linear = lm(terms, filled), logistic = glm(terms, binomial, filled), cox = coxph(terms, filled))
    variance <- if (anyDuplicated(rows$patient)) vcovCL(model, cluster = rows$patient) else vcov(model)
    c(coef(model)[covariates], diag(variance)[covariates])
  })
  sapply(covariates, simplify = FALSE, function(name) {
    j <- match(name, covariates)
    pooled <- pool.scalar(fits[j, ], fits[j + length(covariates), ], n = length(unique(rows$patient)), k = length(covariates))
    reach <- qt(0.975, pooled$df) * sqrt(pooled$t)
    list(value = pooled$qbar, low = pooled$qbar - reach, high = pooled$qbar + reach)
  })
}

for (path in list.files(commandArgs(TRUE)[3], "\\.csv$", full.names = TRUE)) {
  rows <- read.csv(path, colClasses = "numeric")
  spent <- system.time(found <- effects(rows))
  answer <- list(effects = found, seconds = spent[["user.self"]] + spent[["sys.self"]])
  writeLines(jsonlite::toJSON(answer, auto_unbox = TRUE, digits = NA, na = "null"), paste0(path, ".out"))
}
