"""popular_first.py as a worker."""

import json
import sys

import numpy as np
from popular_first import label

for line in sys.stdin:
    instance = json.loads(line)["instance"]
    distances = np.array(instance["distances"], float)
    weights = np.array(instance.get("weights", [1] * len(distances)), float)
    print(json.dumps({"labels": label(instance["k"], distances, weights)}), flush=True)
