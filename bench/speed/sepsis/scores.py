"""scores.py FOLDER FORECASTS...: scores each file on the stays admitted from day 182 on, and prints JSON.

A file is boosting.py's Parquet, or the forecasts.jsonl of `sprime replay`.
"""
import json
import sys

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from rows import FOLLOW_UP, HOUR, LONGEST, read_hours, read_stays

FIRST_DAY = 182
THRESHOLD = 0.03
FALSE_ALERT = -0.05


def read_forecasts(path, stays):
    if path.endswith(".parquet"):
        return pd.read_parquet(path)
    with open(path) as lines:
        records = [(one["patient"], one["time"], one["value"]) for one in map(json.loads, lines) if not one["shadow"]]
    patient, time, value = zip(*records)
    stay = pd.Index(stays.patient).get_indexer(patient)
    moment = pd.to_datetime(list(time), utc=True, unit=None if isinstance(time[0], str) else "ms")
    hour = np.round((moment.array - stays.admitted.array[stay]) / HOUR).astype(int)
    return pd.DataFrame({"stay": stay, "hour": hour, "value": value})


def utility(forecasts, stays, hours):
    """The Challenge's score over the hours that have measurements. A stay's last forecast stands for its later hours."""
    hours = hours[["stay", "hour"]].sort_values("hour")
    flagged = pd.merge_asof(hours, forecasts.sort_values("hour"), on="hour", by="stay").value.to_numpy() >= THRESHOLD
    after = hours.hour.to_numpy() - (stays.onset.to_numpy()[hours.stay] + 0.5)
    septic = ~np.isnan(after)
    earned = np.where(after <= -6, np.maximum((after + 12) / 6, FALSE_ALERT), np.maximum((3 - after) / 9, 0))
    missed = np.where(septic & (after <= 3), -2 * np.clip((after + 6) / 9, 0, 1), 0)
    gain = np.where(septic, earned, FALSE_ALERT) - missed
    return gain[flagged].sum() / gain[gain > 0].sum()


def score(forecasts, stays, hours):
    late = (stays.start >= 24 * FIRST_DAY).to_numpy()
    forecasts = forecasts[late[forecasts.stay]]
    event = stays.onset.to_numpy()[forecasts.stay] < forecasts.hour + FOLLOW_UP
    at_risk = (np.ceil(np.fmin(stays.onset, stays.end)) - 1).clip(0, LONGEST)[late].sum()
    return {
        "covered": len(forecasts) / at_risk,
        "auc": roc_auc_score(event, forecasts.value),
        "observedOverExpected": event.sum() / forecasts.value.sum(),
        "utility": utility(forecasts, stays, hours[late[hours.stay]]),
    }


if __name__ == "__main__":
    folder, *paths = sys.argv[1:]
    stays = read_stays(folder)
    hours = read_hours(folder, stays)
    print(json.dumps([score(read_forecasts(path, stays), stays, hours) for path in paths]))
