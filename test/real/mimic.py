"""The rows of mimic-readmission.yaml, worked out with pandas from the folder given."""
import json
import sys

import pandas as pd

folder = sys.argv[1]
stays = pd.read_csv(f"{folder}/admissions.csv.gz", parse_dates=["admittime", "dischtime", "deathtime"])
people = pd.read_csv(f"{folder}/patients.csv.gz").set_index("subject_id")
labs = pd.read_csv(f"{folder}/labevents.csv.gz", parse_dates=["charttime"]).dropna(subset="valuenum")
TESTS = {"creatinine": (50912, "max"), "haemoglobin": (51222, "min"), "sodium": (50983, "min"), "albumin": (50862, "min")}
labs = labs[labs.itemid.isin([item for item, _ in TESTS.values()])]
day = pd.Timedelta(days=1)

rows = {}
for stay in stays.itertuples():
    end = stay.dischtime
    admitted = stays[stays.subject_id == stay.subject_id].admittime
    own = labs[(labs.subject_id == stay.subject_id) & (labs.hadm_id.isna() | (labs.hadm_id == stay.hadm_id))]
    week = own[own.charttime.between(end - 7 * day, end, inclusive="left")]
    values = {
        "admission": 1,
        "discharge": 1,
        "death": int(pd.notna(stay.deathtime)),
        "age": int(people.anchor_age[stay.subject_id]),
        "sex": people.gender[stay.subject_id],
        "stays_in_year": int(admitted.between(end - 365 * day, end, inclusive="left").sum()),
    }
    for name, (item, take) in TESTS.items():
        found = week[week.itemid == item].valuenum
        if len(found):
            values[name] = float(found.agg(take))
    readmitted = int(admitted.between(end, end + 30 * day, inclusive="left").any())
    rows[f"{stay.subject_id}/{stay.hadm_id}"] = {"time": end.strftime("%Y-%m-%dT%H:%M:%S.000Z"), "values": values, "readmitted": readmitted}
print(json.dumps(rows))
