"""python peers.py PEER TASK FOLDER: answers each table FOLDER/X.csv in X.csv.out, a number a line."""

import sys
import warnings
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer, KNNImputer
from sklearn.linear_model import LassoCV, LinearRegression


def boosting(x):
    """One model a column, on every patient who has it. The trees take gaps in the others as they are."""
    filled = x.copy()
    gaps = np.isnan(x)
    for j in np.flatnonzero(gaps.any(axis=0)):
        has = ~gaps[:, j]
        if has.sum() < 2:
            filled[~has, j] = 0
            continue
        others = np.delete(x, j, axis=1)
        others = others[:, (~np.isnan(others[has])).any(axis=0)]
        model = HistGradientBoostingRegressor(random_state=0).fit(others[has], x[has, j])
        filled[~has, j] = model.predict(others[~has])
    return filled


def lasso(z, y):
    spread = z.std(axis=0)
    return LassoCV(cv=10).fit(z / spread, y).coef_ / spread


IMPUTERS = {
    "knn": KNNImputer(keep_empty_features=True).fit_transform,
    "iterative": IterativeImputer(keep_empty_features=True, random_state=0).fit_transform,
    "boosting": boosting,
}
TASKS = {
    "fill": lambda z, y: z,
    "least-squares": lambda z, y: LinearRegression().fit(z, y).coef_,
    "lasso": lasso,
}

warnings.simplefilter("ignore")
peer, task, folder = sys.argv[1:]
for path in Path(folder).glob("*.csv"):
    table = np.genfromtxt(path, delimiter=",", missing_values="NA")
    answer = TASKS[task](IMPUTERS[peer](table[:, 1:]), table[:, 0])
    np.savetxt(f"{path}.out", answer.ravel(), fmt="%.8g")
