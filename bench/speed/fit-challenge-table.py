"""python fit-challenge-table.py SHARED OUT.csv < VARIABLES.json: the 2012 Challenge, summarised as those variables say."""

import json
import sys

import numpy as np
import pandas as pd

shared, out = sys.argv[1:]
folder = f"{shared}/data/physionet2012"
variables = json.load(sys.stdin)
events = pd.concat(pd.read_csv(f"{folder}/{name}.csv.gz", usecols=["patient", "code", "value"]) for name in ["events", "events-set-b"])
outcomes = pd.read_csv(f"{folder}/outcomes.csv", index_col="patient")
by_code = dict(list(events.groupby("code")))
columns = {}
for name, variable in variables.items():
    if variable.get("marker"):
        continue
    rows = by_code[variable["from"][0]]
    rows = rows[rows.value.between(*variable.get("range", [-np.inf, np.inf]))]
    takes = variable.get("take", "first")
    for take in takes if isinstance(takes, list) else [takes]:
        column = rows.groupby("patient").value.agg(take).reindex(outcomes.index)
        if take in ("any", "count"):
            column = column.astype(float).fillna(0)
        elif "transform" in variable:
            column = getattr(np, variable["transform"])(column)
        columns[f"{name}_{take}" if isinstance(takes, list) else name] = column
table = pd.DataFrame(columns)
table["icu"] = "unit" + table.icu.astype(int).astype(str)
table.assign(died=outcomes.died_in_hospital, set=outcomes.set).to_csv(out, index=False, float_format="%.6g")
