# Scores the studies of make-r-answers.ts with glm, sandwich and survival.
library(survival)
studies <- jsonlite::fromJSON(file("stdin"))

repeated <- with(studies$repeated, {
  line <- glm(observed ~ qlogis(forecast), family = binomial)
  ranks <- concordance(observed ~ forecast, cluster = patient)
  list(
    auc = ranks$concordance, aucError = sqrt(ranks$var), slope = coef(line)[[2]],
    slopeError = sqrt(sandwich::vcovCL(line, cluster = patient, type = "HC0")[2, 2]),
    ratio = mean(observed) / mean(forecast), brier = mean((observed - forecast)^2)
  )
})

censored <- with(c(studies$censored, studies$censored$followUp), {
  risk <- function(kept) {
    at <- summary(survfit(Surv(duration[kept], factor(ending[kept], 0:2)) ~ 1), times = horizon)
    c(at$pstate[2], at$std.err[2])
  }
  # rttright gives the weight of each lost row to those who were followed for longer.
  followed <- ifelse(duration >= horizon & ending == 0, 2, ending)
  weights <- rttright(Surv(duration, followed > 0) ~ 1)
  event <- as.numeric(ending == 1 & duration <= horizon)
  list(
    risk = risk(TRUE)[1], riskError = risk(TRUE)[2], riskOfOdd = risk(patient %% 2 == 1)[1],
    concordance = survival::concordance(Surv(duration, ending == 1) ~ forecast, reverse = TRUE)$concordance,
    auc = survival::concordance(event ~ forecast, weights = weights)$concordance,
    brier = weighted.mean((event - forecast)^2, weights),
    slope = coef(glm(event ~ qlogis(forecast), family = quasibinomial, weights = weights / mean(weights)))[[2]]
  )
})

# A model of one table, validated on the other.
other <- studies$other
logistic <- local({
  model <- glm(died == "yes" ~ age + log(urea) + ward, binomial, studies$fitted)
  died <- as.numeric(other$died == "yes")
  predictor <- predict(model, other)
  ours <- concordance(died ~ predictor, influence = 1)
  theirs <- concordance(died ~ other$score, influence = 1)
  line <- glm(died ~ predictor, binomial)
  list(
    auc = ours$concordance, scoreAuc = theirs$concordance, differenceError = sqrt(sum((ours$dfbeta - theirs$dfbeta)^2)),
    ratio = mean(died) / mean(plogis(predictor)), slope = coef(line)[[2]], recalibrated = head(unname(fitted(line)), 20)
  )
})
cox <- local({
  model <- coxph(Surv(days, died == "yes") ~ age + log(urea) + ward, studies$fitted)
  riskBy <- function(fit, rows) 1 - summary(survfit(fit, newdata = rows), times = 30)$surv[1, ]
  other$predictor <- predict(model, other)
  line <- coxph(Surv(days, died == "yes") ~ predictor, other)
  observed <- 1 - summary(survfit(Surv(days, died == "yes") ~ 1, other), times = 30)$surv
  list(
    ratio = observed / mean(riskBy(model, other)), concordance = concordance(line)$concordance,
    recalibrated = head(unname(riskBy(line, other)), 20)
  )
})
answers <- list(repeated = repeated, censored = censored, logistic = logistic, cox = cox)
cat(jsonlite::toJSON(answers, auto_unbox = TRUE, digits = 10, pretty = TRUE))
