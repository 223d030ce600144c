# Rscript r-answers.R: writes r-answers.json, R's fits to the stays that stays.ts reads. Run it in this folder.
suppressMessages({library(survival); library(glmnet); library(jsonlite)})
folder <- "../../../../shared/data/physionet2012/"
stays <- merge(read.csv(paste0(folder, "wide.csv")), read.csv(paste0(folder, "outcomes.csv")))
terms <- ~ Age + Gender + BUN + Creatinine + GCS + HCO3 + HCT + HR + Na + WBC + factor(ICUType)
stays <- stays[stays$set == "a" & complete.cases(stays[c(all.vars(terms), "los_days")]), ]
stays <- stays[order(stays$patient), ]
x <- model.matrix(terms, stays)[, -1]
died <- stays$died_in_hospital
days <- stays$los_days
# glmnet breaks ties by Breslow's rule, so it gets times that have none.
untied <- days + seq_along(days) / 1e4
keep <- as.numeric(!colnames(x) %in% c("Gender", "HCT"))

penalised <- function(y, family, lambda, alpha = 1, factors = rep(1, ncol(x))) {
  # glmnet halves the ridge penalty, and scales the factors to a mean of 1.
  lambda <- lambda * (2 - alpha) * mean(factors)
  fit <- glmnet(x, y, family, alpha = alpha, lambda = lambda * c(8, 4, 2, 1), penalty.factor = factors, thresh = 1e-14)
  tail(as.vector(coef(fit)[, 4]), ncol(x))
}
answers <- function(y, family, plain, measure) {
  set.seed(1)
  cv <- cv.glmnet(x, y, family = family, nfolds = 10)
  ranked <- cv.glmnet(x, y, family = family, lambda = cv$lambda.min * c(2, 1), type.measure = measure)
  list(
    none = unname(tail(coef(plain), ncol(x))), lasso = penalised(y, family, 0.01),
    ridge = penalised(y, family, 0.05, alpha = 0), kept = penalised(y, family, 0.02, factors = keep),
    lambda = cv$lambda.min, lambda1se = cv$lambda.1se, score = ranked$cvm[2]
  )
}
logistic <- glm(died ~ x, family = binomial)
# A stay ends in death or discharge. Every fifth is censored, so that all three outcomes occur.
ending <- factor(ifelse(seq_along(died) %% 5 == 0, 0, 2 - died), 0:2)
frame <- data.frame(x, days, untied, ending, id = seq_along(days))
covariates <- make.names(colnames(x))
curves <- function(response) survfit(coxph(reformulate(covariates, response), frame, id = id), newdata = frame[1:20, ], se.fit = FALSE)
by14 <- function(curves) findInterval(14, curves$time)
# With ties, the multi-state hazards of survival 3.5 fall some 5% below those that it gives each cause alone.
# So there the reference is Aalen and Johansen's sum over the latter.
alone <- lapply(sprintf("Surv(days, ending == %d)", 1:2), curves)
hazards <- lapply(alone, function(fit) rbind(0, fit$cumhaz[1:by14(fit), ]))
either <- hazards[[1]] + hazards[[2]]
states <- curves("Surv(untied, ending)")
write_json(list(
  stays = nrow(x),
  logistic = answers(died, "binomial", logistic, "auc"),
  cox = answers(Surv(untied, died), "cox", coxph(Surv(untied, died) ~ x), "C"),
  linearKept = penalised(days, "gaussian", 0.5, factors = keep),
  probabilities = unname(fitted(logistic)[1:20]),
  tied = unname(coef(coxph(Surv(days, died) ~ x))),
  risks = list(
    alone = unname(1 - alone[[1]]$surv[by14(alone[[1]]), ]),
    competing = unname(colSums(-diff(exp(-either)) * diff(hazards[[1]]) / diff(either), na.rm = TRUE)),
    competingUntied = unname(states$pstate[by14(states), , 2])
  )
), "r-answers.json", digits = I(7), auto_unbox = TRUE)
