"""For `maus`: the most useful deliveries first, each by a shortest path that has room."""

from typing import Any

import numpy as np

import cdnopt


def heuristic(instance: cdnopt.Instance) -> dict[str, Any]:
    room = instance.capacities.copy()  # nodes are the sources, the reflectors, the edge servers
    sources, forwarders = len(instance.sources), len(room)
    senders: list[list[int]] = [[] for _ in instance.ids]
    for sender, receiver in instance.link_indices:
        senders[receiver].append(sender)
    parents: dict[tuple[int, int], dict[int, int]] = {}  # the tree of each stream

    worth = instance.utilities / instance.bitrates[:, None]
    for at in np.argsort(-worth, axis=None, kind="stable")[: np.count_nonzero(worth)]:
        server, representation, channel = map(int, np.unravel_index(at, worth.shape))
        tree, rate = (
            parents.setdefault((representation, channel), {}),
            instance.bitrates[representation],
        )
        paths, seen = [[forwarders + server]], set()
        for path in paths:  # breadth first, back to a node that has the stream
            if path[0] < sources or path[0] in tree:
                tree.update(zip(path[1:], path, strict=False))
                room[path[:-1]] -= rate
                break
            further = [node for node in senders[path[0]] if room[node] >= rate and node not in seen]
            seen.update(further)
            paths += [[node, *path] for node in further]

    def links(tree: dict[int, int]) -> list[list[str]]:
        return [[instance.ids[parent], instance.ids[child]] for child, parent in tree.items()]

    return {
        "streams": [
            {"representation": r, "channel": c, "links": links(tree)}
            for (r, c), tree in parents.items()
        ]
    }
