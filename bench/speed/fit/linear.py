"""python linear.py FILE [skip]: what users run today, on a table whose last column is the outcome."""

import sys
import warnings

import pandas as pd
import sklearn
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer
from sklearn.linear_model import LassoCV
from sklearn.preprocessing import StandardScaler

warnings.simplefilter("ignore")
table = pd.read_csv(sys.argv[1]).to_numpy()
filled = IterativeImputer(skip_complete="skip" in sys.argv[2:]).fit_transform(StandardScaler().fit_transform(table[:, :-1]))
LassoCV().fit(filled, table[:, -1])
print(f"scikit-learn {sklearn.__version__}")
