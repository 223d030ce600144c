"""Works out repeated rows with pandas, and compares them with what `sprime inspect` printed.

    landmarks.py sepsis STAYS HOURS ROWS     the sepsis configuration, on the PhysioNet 2019 Challenge
    landmarks.py kidney STAYS EVENTS ROWS    KDIGO's creatinine rule, on the PhysioNet 2012 Challenge
"""
import json
import sys
from itertools import islice

import numpy as np
import pandas as pd

HOUR = pd.Timedelta("1h")
LAST = dict(
    heart_rate="HR", saturation="O2Sat", temperature="Temp", systolic="SBP", mean_pressure="MAP", diastolic="DBP",
    breathing="Resp", paco2="PaCO2", arterial_saturation="SaO2", bun="BUN", bilirubin="Bilirubin_total",
    alkaline_phosphatase="Alkalinephos", calcium="Calcium", magnesium="Magnesium", phosphate="Phosphate",
    potassium="Potassium", haemoglobin="Hgb", ptt="PTT", platelets="Platelets",
)
LAST_AND_SINCE = dict(fio2="FiO2", ph="pH", lactate="Lactate", wbc="WBC", creatinine="Creatinine", glucose="Glucose")
LOGGED = {"Lactate", "WBC", "Creatinine", "Glucose", "BUN", "Bilirubin_total", "Alkalinephos", "PTT", "Platelets"}
RECENT = dict(
    heart_rate="mean min max slope", saturation="mean min", temperature="mean min max count change",
    systolic="mean min max", mean_pressure="mean min slope", breathing="mean min max count",
)


def moments(stays, every, most, leaves):
    """A row for each moment up to the hour at which the stay leaves."""
    counts = np.floor(leaves.fillna(most).clip(upper=most) / every).clip(lower=0).astype(int)
    rows = stays.loc[stays.index.repeat(counts)].reset_index(drop=True)
    rows["hour"] = (rows.groupby("patient").cumcount() + 1) * every
    return rows


def over_12_hours(values, patients):
    """The takes over each row's last 12 hourly values."""
    lagged = np.column_stack([values.groupby(patients).shift(lag) for lag in range(11, -1, -1)])
    frame = pd.DataFrame(lagged)
    count = frame.count(axis=1)
    days = pd.DataFrame(np.where(np.isnan(lagged), np.nan, np.arange(12) / 24))
    days = days.sub(days.mean(axis=1), axis=0)
    first = lagged[np.arange(len(lagged)), (~np.isnan(lagged)).argmax(axis=1)]
    return dict(
        mean=frame.mean(axis=1), min=frame.min(axis=1), max=frame.max(axis=1), count=count,
        change=(values.groupby(patients).ffill() - first).where(count > 1),
        slope=((days * frame).sum(axis=1) / (days**2).sum(axis=1)).where(count > 1),
    )


def sepsis(stays_path, hours_path):
    stays, hours = pd.read_csv(stays_path), pd.read_csv(hours_path)
    admitted = pd.to_datetime(stays.admitted)
    for column in ("sepsis_at", "ended"):
        stays[column] = (pd.to_datetime(stays[column], utc=True) - admitted) / HOUR
    stays["admitted"] = admitted
    # The values of hour h are dated half an hour before it.
    hours["hour"] = ((pd.to_datetime(hours.time) - hours.patient.map(stays.set_index("patient").admitted)) / HOUR + 0.5).astype(int)
    hours["FiO2"] = hours.FiO2.where(hours.FiO2.between(0.2, 1))
    rows = moments(stays, 1, 14 * 24, stays[["sepsis_at", "ended"]].min(axis=1))
    rows = rows.merge(hours.drop(columns="time"), how="left", on=["patient", "hour"])
    patients = rows.patient
    last = lambda column: rows[column].where((rows[column] > 0) | (column not in LOGGED)).groupby(patients).ffill()
    out = dict(age=rows.Age, sex=rows.Gender, medical_unit=rows.Unit1, hours_before=rows.hours_before, elapsed=rows.hour / 24)
    out |= {name: last(column) for name, column in LAST.items()}
    for name, column in LAST_AND_SINCE.items():
        out[f"{name}_last"] = last(column)
        out[f"{name}_since"] = (rows.hour + 0.5 - rows.hour.where(rows[column].notna()).groupby(patients).ffill()) / 24
    for name, takes in RECENT.items():
        recent = over_12_hours(rows[LAST[name]], patients)
        out |= {f"{name}_12h_{take}": recent[take] for take in takes.split()}
    count = lambda column: rows[column].notna().groupby(patients).cumsum().pipe(lambda n: n - n.groupby(patients).shift(12).fillna(0))
    out |= dict(fio2_count=count("FiO2"), ph_count=count("pH"), end_tidal_co2=count("EtCO2") > 0)
    out["shock_index"] = out["heart_rate"] / out["systolic"]
    out["outcome"] = (rows.sepsis_at < rows.hour + 12) & (rows.sepsis_at <= rows.ended)
    return pd.DataFrame(out).astype(float).set_index([patients, rows.hour])


def kidney(stays_path, events_path):
    events = pd.read_csv(events_path).query("code == 'Creatinine'").drop_duplicates(["patient", "time"], keep="last")
    stays = pd.read_csv(stays_path).query("code == 'admission'")[["patient", "time"]].reset_index(drop=True)
    events["time"] = pd.to_datetime(events.time)
    events = events.sort_values(["patient", "time"])
    events["hour"] = (events.time - pd.to_datetime(events.patient.map(stays.set_index("patient").time))) / HOUR
    lowest = lambda span: events.groupby("patient").rolling(span, on="time", closed="both").value.min().to_numpy()
    injured = ((events.value - lowest("48h")).round(9) >= 0.3) | ((events.value - 1.5 * lowest("7D")).round(9) >= 0)
    stays["onset"] = stays.patient.map(events[injured].groupby("patient").hour.min())
    # A moment after the last fact of the input has not come yet.
    admitted = pd.to_datetime(stays.time)
    ends = (max(events.time.max(), admitted.max()) - admitted) / HOUR
    rows = moments(stays, 6, 48, np.fmin(stays.onset, ends)).astype({"hour": float}).sort_values("hour")
    known = events[["patient", "hour", "value"]].sort_values("hour")
    rows = pd.merge_asof(rows, known, on="hour", by="patient", allow_exact_matches=False)
    out = pd.DataFrame(dict(creatinine=rows.value, outcome=rows.onset < rows.hour + 24)).astype(float)
    return out.set_index([rows.patient.astype(str), rows.hour.astype(int)])


def printed(path, columns):
    parts = []
    with open(path) as lines:
        while rows := [json.loads(line) for line in islice(lines, 20000)]:
            part = pd.DataFrame([row["values"] for row in rows]).reindex(columns=columns).astype(float)
            part["outcome"] = [next(iter(row["outcomes"].values()))["value"] for row in rows]
            times = [pd.to_datetime([row[key] for row in rows]) for key in ("time", "episodeTime")]
            part.index = pd.MultiIndex.from_arrays([[row["patient"] for row in rows], ((times[0] - times[1]) / HOUR).astype(int)])
            parts.append(part.astype(float))
    return pd.concat(parts).sort_index()


task, stays_path, values_path, rows_path = sys.argv[1:]
expected = dict(sepsis=sepsis, kidney=kidney)[task](stays_path, values_path).sort_index()
found = printed(rows_path, expected.columns)
differing = {}
if list(found.index) == list(expected.index):
    differs = ~np.isclose(found, expected, rtol=1e-9, atol=1e-9, equal_nan=True)
    # A row whose follow-up has not ended may have no outcome yet.
    differs[:, -1] &= found.outcome.notna().to_numpy() | (expected.outcome == 1).to_numpy()
    differing = {name: int(count) for name, count in zip(expected.columns, differs.sum(axis=0)) if count}
print(json.dumps(dict(
    rows=len(found), expectedRows=len(expected), haveSameMoments=list(found.index) == list(expected.index),
    covariates=len(expected.columns) - 1, events=int(found.outcome.sum()), pending=int(found.outcome.isna().sum()), differing=differing,
)))
