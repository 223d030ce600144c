"""python fit.py IMPUTER FILE ROUNDS: what users run today, on a table whose last column is the outcome."""

import json
import sys
import time
import warnings

import pandas as pd
import sklearn
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer, KNNImputer
from sklearn.linear_model import LassoCV
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_info

warnings.simplefilter("ignore")
imputer, path, rounds = sys.argv[1:]
table = pd.read_csv(path).to_numpy()
x, y = table[:, :-1], table[:, -1]
known = ~pd.isna(y)
seconds = []
for _ in range(int(rounds)):
    started = time.perf_counter()
    filled = {"iterative": IterativeImputer, "knn": KNNImputer}[imputer]().fit_transform(StandardScaler().fit_transform(x))
    LassoCV().fit(filled[known], y[known])
    seconds.append(time.perf_counter() - started)
blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
kernel = f"{blas['internal_api']} ({blas.get('architecture')} kernel, {blas['num_threads']} threads)"
print(json.dumps({"seconds": seconds, "about": f"scikit-learn {sklearn.__version__} on {kernel}"}))
