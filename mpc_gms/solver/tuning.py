import json
import os

TUNE = {
    "late": 0.3,
    "idle": 1.0,
    "floor_e": 0.1,
    "floor_c": 0.05,
    "floor_l": 0.02,
    "hot": 0.05,
    "cold": 0.002,
    "spread": 2.0,
    "share": 0.5,
    "soft": 1e9,
    "switch": 0.5,
    "mix0": 0.2,
    "mix1": 0.45,
    "mix2": 0.9,
    "particles": 0,
    "flight": 1.0,
    "steps": 1.0,
    "stale": 8,
    "cross": 1,
    "first_hot": 1.0,
    "log": 0,
    **json.loads(os.environ.get("TUNE", "{}")),
}
