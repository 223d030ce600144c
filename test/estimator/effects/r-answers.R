# Rscript r-answers.R FAMILY < table.csv: prints each coefficient's estimate, error and p value as JSON.
suppressMessages({ library(survival); library(sandwich) })
rows <- read.csv(file("stdin"))
rows$ward <- factor(rows$ward, labels = c("=a", "=b", "=c"))
terms <- y ~ marker + other + age + male + noise + ward
model <- switch(commandArgs(TRUE)[1],
  linear = lm(terms, rows),
  logistic = glm(terms, binomial, rows, control = list(epsilon = 1e-14, maxit = 100)),
  cox = coxph(update(terms, Surv(duration, y == 1) ~ .), rows, eps = 1e-11, iter.max = 100)
)
table <- coef(summary(model))
answers <- data.frame(name = rownames(table), value = coef(model), se = sqrt(diag(vcov(model))), p = table[, ncol(table)])
if (anyDuplicated(rows$patient)) {
  answers$se <- sqrt(diag(vcovCL(model, cluster = rows$patient)))
  answers$p <- 2 * pt(-abs(answers$value / answers$se), length(unique(rows$patient)) - 1)
}
answers <- answers[answers$name != "(Intercept)", ]
answers$q <- p.adjust(answers$p, "BH")
cat(jsonlite::toJSON(answers, digits = I(10), rownames = FALSE))
