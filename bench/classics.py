"""Two more textbook problems whose heuristics have known worst cases."""

from collections.abc import Mapping

import pulp

import cdnopt

CAPACITY = 20


class BinPacking(cdnopt.Problem):
    derived = ("used_*",)

    def draw(self, d: cdnopt.Draw) -> list[int]:
        return [d.integer("size", 1, CAPACITY, of=[item]) for item in d.items("item", 1, 7)]

    def model(self, instance: list[int]) -> pulp.LpProblem:
        items = bins = range(len(instance))
        problem = pulp.LpProblem("packing", pulp.LpMinimize)
        put = pulp.LpVariable.dicts("put", (items, bins), cat="Binary")
        used = pulp.LpVariable.dicts("used", bins, cat="Binary")
        problem += pulp.lpSum(used.values())
        for item in items:
            problem += pulp.lpSum(put[item].values()) == 1
        for at in bins:
            problem += pulp.lpSum(instance[it] * put[it][at] for it in items) <= CAPACITY * used[at]
        return problem

    def values(self, instance: list[int], answer: list[int]) -> Mapping[str, int]:
        return {f"put_{item}_{at}": 1 for item, at in enumerate(answer)}


def first_fit_decreasing(sizes: list[int]) -> list[int]:
    loads, bins = [0] * len(sizes), [0] * len(sizes)
    for item in sorted(range(len(sizes)), key=lambda item: -sizes[item]):
        bins[item] = next(at for at, load in enumerate(loads) if load + sizes[item] <= CAPACITY)
        loads[bins[item]] += sizes[item]
    return bins


class Coverage(cdnopt.Problem):
    """Two sets are chosen, to cover as many elements as possible."""

    derived = ("covered_*",)

    def draw(self, d: cdnopt.Draw) -> list[list[int]]:
        sets, elements = d.items("set", 2, 5), d.items("element", 1, 8)
        return [[int(it) for it in elements if d.flag("holds", of=[each, it])] for each in sets]

    def model(self, instance: list[list[int]]) -> pulp.LpProblem:
        problem = pulp.LpProblem("coverage", pulp.LpMaximize)
        chosen = pulp.LpVariable.dicts("chosen", range(len(instance)), cat="Binary")
        covered = pulp.LpVariable.dicts("covered", sorted(set().union(*instance)), cat="Binary")
        problem += pulp.lpSum(covered.values())
        problem += pulp.lpSum(chosen.values()) <= 2
        for it in covered:
            problem += covered[it] <= pulp.lpSum(chosen[at] for at in chosen if it in instance[at])
        return problem

    def values(self, instance: list[list[int]], answer: list[int]) -> Mapping[str, int]:
        return {f"chosen_{at}": 1 for at in answer}


def greedy_coverage(sets: list[list[int]]) -> list[int]:
    first = max(range(len(sets)), key=lambda at: len(sets[at]))
    others = (at for at in range(len(sets)) if at != first)
    return [first, max(others, key=lambda at: len({*sets[at], *sets[first]}))]
