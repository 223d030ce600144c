"""The hourly rows of ../shared/configs/physionet-sepsis.yaml, built with pandas."""
import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)
LONGEST, RECENT, FOLLOW_UP = 14 * 24, 12, 12

LAST = "HR O2Sat Temp SBP MAP DBP Resp FiO2 pH PaCO2 SaO2 Calcium Magnesium Phosphate Potassium Hgb".split()
LAST_LOGGED = "Lactate WBC Creatinine Glucose BUN Bilirubin_total Alkalinephos PTT Platelets".split()
SINCE = "FiO2 pH Lactate WBC Creatinine Glucose".split()
TRENDS = {
    "HR": "mean min max slope",
    "O2Sat": "mean min",
    "Temp": "mean min max count change",
    "SBP": "mean min max",
    "MAP": "mean min slope",
    "Resp": "mean min max count",
    "EtCO2": "any",
    "FiO2": "count",
    "pH": "count",
}


def read_stays(folder):
    """The stays, with each time in hours: `start` from the year's first admission, the others from their own."""
    stays = pd.read_csv(f"{folder}/stays.csv.gz", engine="pyarrow")
    admitted, onset, ended = (pd.to_datetime(stays[name], utc=True) for name in ["admitted", "sepsis_at", "ended"])
    return stays.assign(
        admitted=admitted,
        start=(admitted - admitted.min()) / HOUR,
        onset=(onset - admitted) / HOUR,
        end=(ended - admitted) / HOUR,
    )


def read_hours(folder, stays):
    """The measurements, with the number of each one's stay, and the hour that it is the latest for."""
    hours = pd.read_csv(f"{folder}/hours.csv.gz", engine="pyarrow")
    stay = pd.Index(stays.patient).get_indexer(hours.patient)
    elapsed = pd.to_datetime(hours.time, utc=True).array - stays.admitted.array[stay]
    return hours.assign(stay=stay, hour=np.ceil(elapsed / HOUR).astype(int))


def trend(values, days, take):
    recent = lambda series: series.rolling(RECENT, min_periods=1)
    if take in ("mean", "min", "max"):
        return getattr(recent(values), take)()
    count = recent(values.notna()).sum()
    if take in ("count", "any"):
        return count if take == "count" else (count > 0).astype(float)
    if take == "change":
        return (values.ffill() - values.bfill().shift(RECENT - 1)).where(count > 1)
    days = days.where(values.notna())
    t, v, tt, tv = (recent(series).sum() for series in [days, values, days * days, days * values])
    return ((count * tv - t * v) / (count * tt - t * t)).where(count > 1)


def build_rows(stays, hours):
    """Returns the covariates, and a table of each row's stay, hour, moment and outcome."""
    at_risk = (np.ceil(np.fmin(stays.onset, stays.end)) - 1).clip(0, LONGEST).astype(int).to_numpy()
    # Empty hours stand before each stay, so that one rolling window can pass over all of them.
    lengths = at_risk + RECENT
    first = np.cumsum(lengths) - lengths
    stay = np.repeat(np.arange(len(stays)), lengths)
    hour = np.arange(len(stay)) - first[stay] - RECENT + 1
    kept = hour > 0
    hours = hours[hours.hour.to_numpy() <= at_risk[hours.stay]]
    places = first[hours.stay] + RECENT - 1 + hours.hour.to_numpy()
    days = pd.Series(hour / 24)

    x = {name: stays[name].to_numpy(float)[stay[kept]] for name in ["Age", "Gender", "Unit1"]}
    x["hours_before"] = np.log1p(stays.hours_before.to_numpy()[stay[kept]])
    for name in dict.fromkeys([*LAST, *LAST_LOGGED, *TRENDS]):
        values = np.full(len(stay), np.nan)
        values[places] = hours[name].to_numpy(float)
        if name == "FiO2":
            values[(values < 0.2) | (values > 1)] = np.nan
        if name in LAST_LOGGED:
            values = np.log(np.where(values > 0, values, np.nan))
        # A stay's last empty hour stands for "no value yet".
        latest = np.maximum.accumulate(np.where(~np.isnan(values) | ~kept, np.arange(len(stay)), 0))[kept]
        if name in LAST + LAST_LOGGED:
            x[name] = values[latest]
        if name in SINCE:
            x[f"{name}_since"] = np.where(kept[latest], (hour[kept] - hour[latest] + 0.5) / 24, np.nan)
        for take in TRENDS.get(name, "").split():
            x[f"{name}_{take}"] = trend(pd.Series(values), days, take).to_numpy()[kept]
    x["shock_index"] = x["HR"] / x["SBP"]
    x["elapsed"] = hour[kept] / 24

    stay, hour = stay[kept], hour[kept]
    rows = pd.DataFrame({"stay": stay, "hour": hour, "moment": stays.start.to_numpy()[stay] + hour})
    return pd.DataFrame(x, dtype="float32"), rows.assign(event=stays.onset.to_numpy()[stay] < hour + FOLLOW_UP)
