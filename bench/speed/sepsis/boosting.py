"""boosting.py FOLDER FORECASTS: builds the sepsis year's rows, and forecasts each with LightGBM, refitted every 14 days."""
import resource
import sys

import lightgbm
import numpy as np

from rows import FOLLOW_UP, build_rows, read_hours, read_stays

REFIT, WINDOW = 14 * 24, 270 * 24
LEAST_STAYS = 1000
# The share of rows without the event that are fitted.
SHARE = 0.05
TREES = 300
SETTINGS = dict(
    objective="binary", learning_rate=0.03, num_leaves=15, min_data_in_leaf=200, feature_fraction=0.25, lambda_l2=20, verbose=-1
)

folder, target = sys.argv[1:]
stays = read_stays(folder)
x, rows = build_rows(stays, read_hours(folder, stays))
x, moment, event = np.ascontiguousarray(x), rows.moment.to_numpy(), rows.event.to_numpy()
sampled = event | (np.random.default_rng(1).random(len(rows)) < SHARE)
value = np.full(len(rows), np.nan)
for now in np.arange(REFIT, moment.max(), REFIT):
    matured = (moment + FOLLOW_UP <= now) & (moment > now - WINDOW)
    if rows.stay[matured].nunique() < LEAST_STAYS:
        continue
    model = lightgbm.train(SETTINGS, lightgbm.Dataset(x[matured & sampled], event[matured & sampled]), TREES)
    served = (moment >= now) & (moment < now + REFIT)
    value[served] = 1 / (1 + np.exp(-model.predict(x[served], raw_score=True) - np.log(SHARE)))
rows.assign(value=value).dropna()[["stay", "hour", "value"]].to_parquet(target)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
