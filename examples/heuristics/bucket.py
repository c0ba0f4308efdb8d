"""For `bucket`: each proxy stores the movies of greatest load, and fetches the rest cheaply."""

from typing import Any

import numpy as np

import cdnopt


def heuristic(instance: cdnopt.Instance) -> dict[str, Any] | None:
    whole, origin = instance.q or 1, instance.ids.index(instance.repository)
    room, plans = instance.storage.copy(), []
    for movie in np.argsort(-instance.loads, kind="stable"):
        stored = np.clip(room / instance.lengths[movie], 0, 1) * whole
        stored = np.floor(stored) if instance.q else stored  # with q, amounts are whole symbols
        stored[origin] = whole
        room -= stored / whole * instance.lengths[movie]
        retrieved = []
        for home, home_id in enumerate(instance.ids):
            missing = whole - stored[home]
            for sender in np.argsort(instance.prices[:, home], kind="stable"):
                amount = min(missing, stored[sender])
                if amount > 0 and np.isfinite(instance.prices[sender, home]):
                    retrieved.append([instance.ids[sender], home_id, amount])
                    missing -= amount
            if missing > 1e-12:
                return None
        plans.append({"movies": [movie], "stored": stored, "retrieved": retrieved})
    return {"plans": plans}
