"""python predict.py fit TABLE MODEL, or predict TABLE MODEL: what users run today. The last column is the outcome."""

import pickle
import resource
import sys
import warnings

import pandas as pd

warnings.simplefilter("ignore")
mode, table, path = sys.argv[1:]
frame = pd.read_csv(table, engine="pyarrow").to_numpy()
if mode == "fit":
    from sklearn.experimental import enable_iterative_imputer  # noqa: F401
    from sklearn.impute import IterativeImputer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    model = make_pipeline(StandardScaler(), IterativeImputer(skip_complete=True), LogisticRegression())
    with open(path, "wb") as file:
        pickle.dump(model.fit(frame[:, :-1], frame[:, -1]), file)
else:
    with open(path, "rb") as file:
        risks = pickle.load(file).predict_proba(frame[:, :-1])[:, 1]
    pd.DataFrame({"prediction": risks}).to_csv("/dev/null", index=False)
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
