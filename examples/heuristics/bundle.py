"""For `bundle`: each channel goes down a chain of the reflectors that have most room left."""

from typing import Any

import numpy as np

import cdnopt


def heuristic(instance: cdnopt.Instance) -> dict[str, Any]:
    room, channels = instance.reflector_capacities.copy(), []
    for _ in range(min(instance.channels, instance.source_capacity)):
        chain: list[dict[str, Any]] = []
        unserved = instance.edge_servers
        for reflector in np.argsort(-room, kind="stable"):
            # A further reflector takes the place of an edge server, so it must feed two to help.
            if unserved == 0 or room[reflector] < (2 if chain else 1):
                break
            parent = chain[-1]["reflector"] if chain else None
            if chain:
                chain[-1]["edge_servers"] -= 1
                unserved += 1
            served = min(room[reflector], unserved)
            room[reflector] -= served
            unserved -= served
            chain.append({"reflector": reflector, "parent": parent, "edge_servers": served})
        channels.append(chain)
    return {"channels": channels}
