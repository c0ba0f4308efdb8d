#!/usr/bin/env python3
"""A heuristic for kpuflp and rainbow, to start your own from.

It reads an instance on standard input and prints a solution:

    cdnopt audit --problem kpuflp --command 'python3 examples/heuristic.py'
"""

import json
import os
import random
import sys
from fractions import Fraction
from typing import Any


def assign(k: int, distances: list[list[float]], weights: list[float], seed: int) -> list[int]:
    """Takes the boxes in random order, and gives each the label that it helps most."""
    boxes = list(range(len(distances[0])))
    random.Random(seed).shuffle(boxes)
    labels = [0] * len(boxes)
    # For each label, each client's distance to the nearest box that has it.
    nearest: list[list[float]] = []
    for box in boxes:
        column = [row[box] for row in distances]
        if len(nearest) < k:
            labels[box] = len(nearest)
            nearest.append(column)
            continue
        savings = [
            sum(w * max(old - new, 0) for w, old, new in zip(weights, known, column, strict=True))
            for known in nearest
        ]
        labels[box] = savings.index(max(savings))
        nearest[labels[box]] = list(map(min, nearest[labels[box]], column))
    return labels


def number(value: float | str) -> float:
    """A number may be written as a string such as "1/3"."""
    return float(Fraction(value))


def solve(instance: dict[str, Any], seed: int) -> dict[str, list[int]]:
    distances = [[number(value) for value in row] for row in instance["distances"]]
    weights = [number(value) for value in instance.get("weights", [1] * len(distances))]
    return {"labels": assign(instance["k"], distances, weights, seed)}


if __name__ == "__main__":
    print(json.dumps(solve(json.load(sys.stdin), int(os.environ.get("CDNOPT_SEED", "0")))))
