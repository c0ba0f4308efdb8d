"""Hunts of heuristics in Python, on built-in problems."""

import shlex
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import cdnopt

from .hunt import in_order
from .measure import heading, row

ROOT = Path(__file__).parent.parent
SEEDS = range(10)
#: Three boxes take each to a plateau at its claim, or below that.
IN_ORDER = [(in_order.saves_most, 2), (in_order.costs_most, 2), (in_order.for_nearest_client, 2)]


def run(only: str) -> None:
    sys.path.insert(0, str(ROOT / "examples"))
    for name, part in (("worker", workers), ("order", in_given_order)):
        if only in name:
            part()


def workers() -> None:
    from heuristics.boxes import heuristic

    worker = shlex.join([sys.executable, str(ROOT / "bench" / "hunt" / "popular_worker.py")])

    def hunt(entrant: Any = None, **options: Any) -> cdnopt.HuntResult:
        return cdnopt.hunt("kpuflp", entrant, progress=False, **options)

    refuted = [
        hunt(worker=worker, ratio=1.3, count=600, time_limit=600, seed=seed) for seed in SEEDS
    ]
    # A hunt that has used up its calls may still refute while it shrinks, which does not count.
    calls = sorted(it.instances for it in refuted if it.verdict == "refuted" and it.instances < 600)
    print(f"popular_first.py: 1.3 is refuted on {len(calls)} of 10 seeds, after {calls} calls.")
    timed = [hunt(worker=worker, seed=seed) for seed in SEEDS]
    print(f"Its worst ratios in 10 s: {', '.join(f'{it.worst_ratio:.2f}' for it in timed)}.\n")

    rates = {
        "built-in kpuflp-greedy": hunt("kpuflp-greedy"),
        "popular_first.py as a worker": timed[0],
        "a Python function": hunt(heuristic),
        "popular_first.py as a command": hunt(
            command=worker.replace("popular_worker", "popular_first")
        ),
    }
    base = next(it.instances / it.seconds for it in rates.values())
    print("| Heuristic | Calls a second | Share |\n|---|---|---|")
    for name, result in rates.items():
        rate = result.instances / result.seconds
        print(f"| {name} | {rate:.0f} | {rate / base:.2f} |")

    instance = cdnopt.generate("kpuflp")
    answer, started = heuristic(instance), time.perf_counter()
    for _ in range(5000):
        cdnopt.check(instance, answer)
    rate = 5000 / (time.perf_counter() - started)
    print(f"\n`check` on a default kpuflp: {rate:.0f} calls a second.\n")


def in_given_order() -> None:
    heading("Heuristic", "Claim", "Refuted within 600 calls", "Median calls")
    for heuristic, claim in IN_ORDER:
        found = [
            cdnopt.hunt("kpuflp", heuristic, claim, 600, seed, count=600, progress=False)
            for seed in range(20)
        ]
        calls = [it.instances for it in found if it.verdict == "refuted" and it.instances < 600]
        median = f"{statistics.median(calls):.0f}" if calls else ""
        row(heuristic.__name__, str(claim), f"{len(calls)} of {len(found)}", median)
