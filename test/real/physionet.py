"""Compares sprime with pandas on PhysioNet's single results, and prints what it finds as JSON.

physionet.py summaries CONFIG ROWS.jsonl FILE...   the rows that `inspect` printed
physionet.py cohorts CONFIG OUT FILE...            the folder that `replay` wrote for physionet-mortality.yaml
"""
import json
import sys

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, roc_auc_score

mode, config, ours, *files = sys.argv[1:]
variables = json.loads(config)
facts = pd.concat([pd.read_csv(file, dtype={"patient": str}) for file in files], ignore_index=True)
facts["time"] = pd.to_datetime(facts.time, format="ISO8601")
first = lambda code: facts[facts.code == code].groupby("patient").time.min()
admitted = first("admission")
day = pd.Timedelta(days=1)


def summaries():
    rows = pd.DataFrame({row["patient"]: row["values"] for row in map(json.loads, open(ours))}).T.reindex(admitted.index)
    early = facts[facts.time < facts.patient.map(admitted) + 2 * day]
    by_code = dict(tuple(early.groupby("code")))
    found = {"cells": 0, "differ": 0, "differWithoutRepeats": 0}
    for variable in variables:
        if variable["marker"] or variable.get("levels"):
            continue
        values = pd.concat([by_code.get(code, early[:0]) for code in variable["from"]])
        values = values[values.value.between(*variable.get("range", [-np.inf, np.inf]))]
        take = variable["take"]
        for key, kept in [("differ", values), ("differWithoutRepeats", values.drop_duplicates(["patient", "time"], keep="last"))]:
            summary = kept.groupby("patient").value.agg("count" if take == "any" else take).reindex(admitted.index)
            summary = summary.fillna(0).clip(upper=1 if take == "any" else None) if take in ("any", "count") else summary
            got = rows[variable["name"]].astype(float) if variable["name"] in rows else np.nan
            found[key] += int((~np.isclose(got, summary, rtol=1e-9, equal_nan=True)).sum())
        found["cells"] += len(admitted)
    return found


def scores(records):
    p, y = records.forecast.map(lambda made: made["value"]), records.outcome
    slope = LogisticRegression(C=1e12, tol=1e-10).fit(np.log(p / (1 - p)).to_frame(), y).coef_[0, 0]
    return {"patients": len(y), "auc": roc_auc_score(y, p), "brier": brier_score_loss(y, p), "calibrationSlope": slope, "observedOverExpected": y.sum() / p.sum()}


def cohorts():
    now = facts.time.max()
    died, left = [(first(code).reindex(admitted.index) - admitted) / day for code in ("death", "discharge")]
    age = (now - admitted) / day
    imputed = pd.read_json(f"{ours}/imputed.jsonl", lines=True, dtype={"patient": str}).set_index("patient")
    found = {}
    for name, to, end in [("death30", 30, left * np.nan), ("inpatient", 60, left)]:
        held = (age < 180 + to) & ~(died < 2) & ~(end < 2)
        event = (died < to) & ~(end < died)
        fitted = held & ((age > 2) if name == "inpatient" else (age >= to))
        records = imputed[imputed.cohort == name]
        mature = records[age.reindex(records.index) >= to]
        forecast = mature.dropna(subset="forecast")
        found[name] = {
            "patients": int(held.sum()),
            "withOutcome": int(fitted.sum()),
            "events": int((fitted & event).sum()),
            "wrongOutcomes": int((mature.outcome != event.reindex(mature.index)).sum()),
            "validation": scores(forecast[held.reindex(forecast.index)]),
            "forecasts": int(records.forecast.notna().sum()),
            "allMature": scores(forecast),
        }
    return found


print(json.dumps({"summaries": summaries, "cohorts": cohorts}[mode]()))
