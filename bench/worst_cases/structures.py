"""Heuristics on graphs, set systems and traces."""

import functools
import itertools
from collections.abc import Iterable
from fractions import Fraction

import cdnopt

from .case import Case, Numbers

#: The neighbours of each node.
Graph = list[list[int]]


def graph_of(nodes: int, edges: Iterable[tuple[int, int]]) -> Graph:
    graph: Graph = [[] for _ in range(nodes)]
    for a, b in edges:
        graph[a].append(b)
        graph[b].append(a)
    return graph


def draw_graph(d: cdnopt.Draw, most: int) -> Graph:
    nodes = d.items("node", 2, most)
    pairs = itertools.combinations(nodes, 2)
    return graph_of(len(nodes), [(int(a), int(b)) for a, b in pairs if d.flag("edge", of=[a, b])])


def edge_list(nodes: int) -> Numbers:
    """Each number is an edge."""
    pairs = list(itertools.combinations(range(nodes), 2))
    return Numbers(
        (1, len(pairs)),
        (0, len(pairs) - 1),
        lambda numbers: graph_of(nodes, [pairs[it] for it in sorted(set(numbers))]),
    )


def largest_independent_set(graph: Graph) -> frozenset[int]:
    def within(nodes: frozenset[int]) -> frozenset[int]:
        node = max(nodes, key=lambda it: len(nodes.intersection(graph[it])), default=None)
        if node is None or nodes.isdisjoint(graph[node]):
            return nodes
        rest = nodes - {node}
        return max(within(rest), within(rest.difference(graph[node])) | {node}, key=len)

    return within(frozenset(range(len(graph))))


class VertexCover(cdnopt.PlainProblem):
    def draw(self, d: cdnopt.Draw) -> Graph:
        return draw_graph(d, 10)

    def objective(self, instance: Graph, answer: set[int]) -> int:
        for node, neighbours in enumerate(instance):
            if node not in answer and not answer.issuperset(neighbours):
                raise cdnopt.Infeasible(f"an edge at {node} is not covered")
        return len(answer)


def greatest_degree_first(graph: Graph) -> set[int]:
    cover: set[int] = set()
    degrees = [len(it) for it in graph]
    while max(degrees) > 0:
        node = degrees.index(max(degrees))
        cover.add(node)
        degrees[node] = 0
        for other in graph[node]:
            degrees[other] -= 1
    return cover


def smallest_cover(graph: Graph) -> set[int]:
    return set(range(len(graph))) - largest_independent_set(graph)


class Colouring(cdnopt.PlainProblem):
    def draw(self, d: cdnopt.Draw) -> Graph:
        return draw_graph(d, 10)

    def objective(self, instance: Graph, answer: list[int]) -> int:
        if any(answer[a] == answer[b] for a, others in enumerate(instance) for b in others):
            raise cdnopt.Infeasible("two neighbours share a colour")
        return len(set(answer))


def first_free_colour(graph: Graph) -> list[int]:
    colours: list[int] = []
    for node, neighbours in enumerate(graph):
        taken = {colours[it] for it in neighbours if it < node}
        colours.append(next(it for it in itertools.count() if it not in taken))
    return colours


def fewest_colours(graph: Graph) -> list[int]:
    def extend(colours: list[int], count: int) -> list[int] | None:
        if len(colours) == len(graph):
            return colours
        taken = {colours[it] for it in graph[len(colours)] if it < len(colours)}
        free = (it for it in range(min(count, max(colours, default=-1) + 2)) if it not in taken)
        return next(filter(None, (extend([*colours, it], count) for it in free)), None)

    return next(filter(None, (extend([], count) for count in itertools.count(1))))


#: The sets, and the weight of each element.
System = tuple[list[set[int]], list[int]]
SETS, ELEMENTS, CHOSEN = 6, 12, 3


class Coverage(cdnopt.PlainProblem):
    sense = "maximize"

    def draw(self, d: cdnopt.Draw) -> System:
        sets, elements = d.items("set", CHOSEN, SETS), d.items("element", 1, ELEMENTS)
        members = [{int(it) for it in elements if d.flag("holds", of=[each, it])} for each in sets]
        return members, [d.integer("weight", 1, 1000, of=[it]) for it in elements]

    def objective(self, instance: System, answer: Iterable[int]) -> int:
        return covered(instance, answer)


def covered(system: System, chosen: Iterable[int]) -> int:
    sets, weights = system
    return sum(weights[it] for it in set().union(*(sets[at] for at in chosen)))


def system_of(numbers: list[int]) -> System:
    """Two numbers make an element: the sets that hold it, as bits, and its weight."""
    masks, weights = numbers[::2], numbers[1::2]
    return [
        {it for it in range(len(weights)) if masks[it] >> at & 1} for at in range(SETS)
    ], weights


def greatest_gain_first(system: System) -> list[int]:
    chosen: list[int] = []
    for _ in range(CHOSEN):
        chosen.append(max(range(len(system[0])), key=lambda it: covered(system, [*chosen, it])))
    return chosen


def best_coverage(system: System) -> tuple[int, ...]:
    choices = itertools.combinations(range(len(system[0])), CHOSEN)
    return max(choices, key=functools.partial(covered, system))


SLOTS, PAGES, REQUESTS = 3, 6, 30


class Paging(cdnopt.PlainProblem):
    """The cache starts with the first pages. An answer gives the slot of each requested page."""

    def draw(self, d: cdnopt.Draw) -> list[int]:
        return [d.integer("page", 0, PAGES - 1, of=[it]) for it in d.items("request", 1, REQUESTS)]

    def objective(self, instance: list[int], answer: list[int]) -> int:
        cache, misses = list(range(SLOTS)), 0
        for page, slot in zip(instance, answer, strict=True):
            if page not in cache:
                cache[slot] = page
                misses += 1
        return misses


def first_in_first_out(pages: list[int]) -> list[int]:
    cache, oldest, slots = list(range(SLOTS)), 0, []
    for page in pages:
        if page not in cache:
            cache[oldest], oldest = page, (oldest + 1) % SLOTS
        slots.append(cache.index(page))
    return slots


def furthest_in_future(pages: list[int]) -> list[int]:
    cache, slots = list(range(SLOTS)), []
    for now, page in enumerate(pages):
        if page not in cache:
            future = pages[now:] + cache
            cache[cache.index(max(cache, key=future.index))] = page
        slots.append(cache.index(page))
    return slots


RECORDS, ACCESSES = 4, 16


class ListUpdate(cdnopt.PlainProblem):
    """An answer gives the position to which each accessed record then moves, free of charge."""

    def draw(self, d: cdnopt.Draw) -> list[int]:
        accesses = d.items("access", 1, ACCESSES)
        return [d.integer("record", 0, RECORDS - 1, of=[it]) for it in accesses]

    def objective(self, instance: list[int], answer: list[int]) -> int:
        order, cost = list(range(RECORDS)), 0
        for record, target in zip(instance, answer, strict=True):
            position = order.index(record)
            order.insert(min(target, position), order.pop(position))
            cost += position + 1
        return cost


def move_to_front(records: list[int]) -> list[int]:
    return [0] * len(records)


def best_moves(records: list[int]) -> list[int]:
    best: dict[tuple[int, ...], tuple[int, list[int]]] = {tuple(range(RECORDS)): (0, [])}
    for record in records:
        before, best = best, {}
        for order, (cost, moves) in before.items():
            at = order.index(record)
            for target in range(at + 1):
                after = (*order[:target], record, *order[target:at], *order[at + 1 :])
                if after not in best or cost + at + 1 < best[after][0]:
                    best[after] = cost + at + 1, [*moves, target]
    return min(best.values())[1]


CASES = [
    Case(
        "vertex cover, greatest degree",
        VertexCover(),
        greatest_degree_first,
        smallest_cover,
        edge_list(10),
        sum((Fraction(1, it) for it in range(1, 10)), Fraction(0)),
    ),
    Case(
        "colouring, first free",
        Colouring(),
        first_free_colour,
        fewest_colours,
        edge_list(10),
        # A bipartite graph on 10 nodes can take 6 colours.
        Fraction(3),
        is_held_back=True,
    ),
    Case(
        "coverage, 3 sets",
        Coverage(),
        greatest_gain_first,
        best_coverage,
        Numbers((2, 2 * ELEMENTS), (1, 1000), system_of),
        Fraction(27, 19),
    ),
    Case(
        "paging, first in first out",
        Paging(),
        first_in_first_out,
        furthest_in_future,
        Numbers((1, REQUESTS), (0, PAGES - 1)),
        Fraction(SLOTS),
        is_held_back=True,
    ),
    Case(
        "list update, move to front",
        ListUpdate(),
        move_to_front,
        best_moves,
        Numbers((1, ACCESSES), (0, RECORDS - 1)),
        2 - Fraction(2, RECORDS + 1),
    ),
]
