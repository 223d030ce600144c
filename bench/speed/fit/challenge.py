"""python challenge.py FILE OUTCOMES PREDICTIONS...: prints the AUC and the calibration slope on the rows that had
no outcome, for each file of predictions and then for gradient boosting."""

import json
import sys

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

table = pd.read_csv(sys.argv[1], dtype={"icu": "category"})
tested = table.pop("died").isna().to_numpy()
died = np.array(json.load(open(sys.argv[2])))
risks = [pd.read_csv(path).prediction.to_numpy()[tested] for path in sys.argv[3:]]
boosting = HistGradientBoostingClassifier(categorical_features=["icu"], random_state=0).fit(table[~tested], died[~tested])
risks.append(boosting.predict_proba(table[tested])[:, 1])


def scores(risk):
    log_odds = np.log(risk / (1 - risk))[:, None]
    return roc_auc_score(died[tested], risk), LogisticRegression(C=1e9).fit(log_odds, died[tested]).coef_[0, 0]


print(json.dumps([scores(risk.clip(1e-12, 1 - 1e-12)) for risk in risks]))
