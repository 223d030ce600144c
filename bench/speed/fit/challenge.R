# Rscript challenge.R FILE OUT.csv: column means and cv.glmnet, with a prediction for every row.
suppressMessages(library(glmnet))
arguments <- commandArgs(TRUE)
table <- read.csv(arguments[1], stringsAsFactors = TRUE)
known <- !is.na(table$died)
x <- model.matrix(~ ., model.frame(~ . , table[names(table) != "died"], na.action = na.pass))[, -1]
x <- apply(x, 2, function(column) replace(column, is.na(column), mean(column[known], na.rm = TRUE)))
set.seed(1)
fit <- cv.glmnet(x[known, ], table$died[known], family = "binomial")
prediction <- as.vector(predict(fit, x, s = "lambda.min", type = "response"))
write.csv(data.frame(prediction), arguments[2], row.names = FALSE)
