"""For `cr-ss-sp`: always the copy that saves most delay. Each server uses its nearest copy."""

from typing import Any

import numpy as np

import cdnopt


def heuristic(instance: cdnopt.Instance) -> dict[str, Any] | None:
    servers = len(instance.servers)
    delays = np.minimum(instance.delays, 1e12)  # sender by server; the repository comes last
    to_repository = delays[-1] if instance.repository else np.full(servers, 1e12)
    nearest = np.tile(to_repository[:, None], instance.segments)  # server by segment
    holds = np.zeros((servers, instance.segments), bool)
    for _ in range(instance.budget):
        held = holds.sum(axis=1)
        is_short = held < instance.min_storage
        may_store = ~holds & (is_short if is_short.any() else held < instance.storage)[:, None]
        if not may_store.any():
            break
        savings = (np.maximum(nearest - delays[:servers, :, None], 0) * instance.demands).sum(
            axis=1
        )
        server, segment = np.unravel_index(np.where(may_store, savings, -1).argmax(), holds.shape)
        holds[server, segment] = True
        nearest[:, segment] = np.minimum(nearest[:, segment], delays[server])
    solution = {"stored": [np.flatnonzero(row) for row in holds]}
    # It knows nothing of bandwidth, so it asks the engine, and gives up if a link is overloaded.
    return solution if cdnopt.check(instance, solution).feasible else None
