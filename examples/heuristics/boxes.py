"""For `kpuflp` and `rainbow`: which of k labels each box stores."""

from typing import Any

import numpy as np

import cdnopt


def label_in_order(instance: cdnopt.Instance, order: Any) -> dict[str, Any]:
    """Gives each box in turn the label that saves the clients most."""
    labels = np.zeros(instance.boxes, int)
    nearest = np.full((instance.k, instance.clients), np.inf)  # to each label, for each client
    for turn, box in enumerate(order):
        distances = instance.distances[:, box]
        savings = (
            np.maximum(nearest - distances, 0) @ instance.weights if turn >= instance.k else None
        )
        labels[box] = turn if savings is None else savings.argmax()
        nearest[labels[box]] = np.minimum(nearest[labels[box]], distances)
    return {"labels": labels}


def heuristic(instance: cdnopt.Instance) -> dict[str, Any]:
    """The most central boxes first."""
    return label_in_order(
        instance, np.argsort(instance.weights @ instance.distances, kind="stable")
    )


def shuffled(instance: cdnopt.Instance, rng: np.random.Generator) -> dict[str, Any]:
    """The boxes in random order. A second parameter gets a generator that the audit seeds."""
    return label_in_order(instance, rng.permutation(instance.boxes))
