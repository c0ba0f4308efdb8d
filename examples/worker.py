#!/usr/bin/env python3
"""heuristic.py as a worker, which starts once and so answers a hundred times as often.

cdnopt hunt --problem kpuflp --worker 'python3 examples/worker.py' --out worst
"""

import json
import sys

from heuristic import solve

for line in sys.stdin:
    request = json.loads(line)
    solution = solve(request["instance"], request["seed"])
    # Without the flush the answer would wait in a buffer. Anything else goes to sys.stderr.
    print(json.dumps({"id": request["id"], "solution": solution}), flush=True)
