"""The nearest job in Quix Streams and River: fill gaps with running means, learn an L1 model, publish.

It has no window, no intervals, and keeps its model in memory only.
"""

import sys
import time

from quixstreams import Application
from river import linear_model, preprocessing, stats

broker, source, target, state_folder = sys.argv[1:]
names = [f"x{j}" for j in range(1, 31)]
imputer = preprocessing.StatImputer(*[(name, stats.Mean()) for name in names])
model = preprocessing.StandardScaler() | linear_model.LinearRegression(l1=0.001)
started = False


def step(record):
    global started
    if not started:
        started = True
        print(int(time.time() * 1000), flush=True)
    x = {name: record[name] for name in names}
    imputer.learn_one(x)
    filled = imputer.transform_one(x)
    prediction = model.predict_one(filled)
    model.learn_one(filled, record["y"])
    return {"patient": record["patient"], "values": filled, "prediction": prediction}


app = Application(
    broker_address=broker,
    consumer_group=target,
    auto_offset_reset="earliest",
    processing_guarantee="exactly-once",
    commit_interval=1.0,
    state_dir=state_folder,
    loglevel="ERROR",
)
# Quix passes on each input's timestamp, and the benchmark reads from it when a record was written.
frame = app.dataframe(app.topic(source)).apply(step).set_timestamp(lambda *_: int(time.time() * 1000))
frame.to_topic(app.topic(target))
app.run()
