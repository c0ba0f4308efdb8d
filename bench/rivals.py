"""cdnopt against the better of HiGHS and SCIP, on the model that cdnopt itself exports."""

import itertools
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .measure import Bench, duration, heading, row
from .solver import Reached

LIMIT = 20
SEEDS = (301, 302, 303)
SHAPES = [
    "kpuflp --preset paper --k 5",
    "kpuflp --preset paper --boxes 60 --k 5",
    "kpuflp --preset paper --boxes 60 --k 12",
    "kpuflp --preset paper --boxes 100 --k 12",
    "rainbow --boxes 100 --clients 500 --k 5",
    "maus --preset sparse",
    "maus --preset sparse --reflectors 16 --edge-servers 40 --channels 5",
    "maus --preset paper --utilities random",
    "maus --preset paper --utilities random --density 0.5",
    "bucket --preset paper --q 1 --movies 50 --proxies 10 --storage 5",
    "bucket --preset paper --discount-from 2",
]
# Single instances that are harder than their shape.
INSTANCES = [("maus --preset paper --utilities random", 78)]
# No peer can read these, whose costs are not linear. Each has its time limit.
CONGESTED = {
    "cr-ss-sp --preset paper --bandwidth 1500": LIMIT,
    "cr-ss-sp --preset paper --servers 100 --segments 20000 --budget 15000": 60,
}
UFLLIB_OPTIMA = {
    "B1.1": 23468,
    "E10.1": 46832,
    "MO1": 1305.95141,
    "1011EuclS.txt": 95868,
    "10FPP_11S.txt": 36228,
    "1032GapAS.txt": 36127,
    "1031GapBS.txt": 42165,
    "gs250a-1": 257964,
}
COLUMNS = ["cdnopt", "Memory", "HiGHS", "SCIP", "Ratio"]
# In a ratio, a gap counts as at least this, and a missing solution or bound as the whole.
GAPS = (1e-5, 1.0)


@dataclass
class Race:
    """One instance. Our bound is one that a certificate proves, or none."""

    ours: Reached
    megabytes: float
    peers: list[Reached]

    @property
    def speed_up(self) -> float | None:
        """Over the first peer to finish. An unfinished run of ours counts with its whole time."""
        finished = [peer.seconds for peer in self.peers if peer.is_optimal]
        return min(finished) / self.ours.seconds if finished else None

    @property
    def gap_ratio(self) -> float:
        gaps = self.ours.gap, min(peer.gap for peer in self.peers)
        ours, theirs = (min(max(gap, GAPS[0]), GAPS[1]) for gap in gaps)
        return ours / theirs

    def cells(self) -> list[str]:
        own = [described(self.ours), f"{self.megabytes:.0f} MB"]
        if not self.peers:
            return [*own, "not linear", "not linear", ""]
        ratio = f"{self.speed_up:.3g} times as fast" if self.speed_up else None
        return [*own, *map(described, self.peers), ratio or f"{self.gap_ratio:.2g} of the gap"]


def described(reached: Reached) -> str:
    if reached.status in ("optimal", "infeasible"):
        return f"{reached.status} in {duration(reached.seconds)}"
    if reached.objective is None:
        return "no solution"
    return "no bound" if math.isinf(reached.gap) else f"gap {100 * reached.gap:.3g}%"


def race(
    bench: Bench, instance: Path, solvers: tuple[str, ...] = ("highs", "scip"), limit: int = LIMIT
) -> Race:
    run = bench.cdnopt(f"solve --time-limit {limit} --threads 1", instance)
    result = run.result
    ours = Reached(result["status"], run.seconds, result["objective"], result["bound"])
    if result["assurance"] != "certificate":
        ours.status, ours.bound = "not certified", None
    peers = []
    if solvers:
        model = bench.cdnopt("export --format lp", instance, suffix="lp").output
        peers = [bench.peer(solver, model, LIMIT)[0] for solver in solvers]
    for peer in peers:
        if beats_bound(peer, ours):
            sys.exit(f"{instance}: a peer has {peer.objective}, past our bound {ours.bound}")
    return Race(ours, run.megabytes, peers)


def beats_bound(peer: Reached, ours: Reached) -> bool:
    """Whether the peer's solution lies beyond our bound, or its optimum is not ours."""
    if peer.objective is None or ours.objective is None or ours.bound is None:
        return False
    error = 1e-5 * abs(ours.objective)
    if ours.is_optimal:
        return peer.is_optimal and abs(peer.objective - ours.objective) > error
    return (peer.objective - ours.bound) * math.copysign(1, ours.bound - ours.objective) > error


def summarise(races: list[Race]) -> None:
    finished = [(race, race.speed_up) for race in races if race.speed_up]
    if finished:
        ahead = sum(
            it.ours.is_optimal and (up >= 1 or it.ours.seconds < 0.3) for it, up in finished
        )
        print(
            f"\nA peer finishes {len(finished)}. cdnopt certifies {ahead} of them as fast or in"
            f" 0.3 s, and is {geometric_mean(up for _, up in finished):.1f} times as fast."
        )
    ratios = [race.gap_ratio for race in races if not race.speed_up]
    if ratios:
        print(
            f"\nNone finishes {len(ratios)}. The gap of cdnopt is no wider on"
            f" {sum(ratio <= 1 for ratio in ratios)}, and {geometric_mean(ratios):.2g} of theirs."
        )


def run(bench: Bench, ufllib: Path) -> None:
    heading("Shape", "Seed", *COLUMNS)
    races = []
    for shape, seed in [*itertools.product(SHAPES, SEEDS), *INSTANCES]:
        if bench.wants(f"{shape} --seed {seed}"):
            races.append(race(bench, bench.generate(f"{shape} --seed {seed}")))
            row(f"`{shape}`", str(seed), *races[-1].cells())
    for shape in filter(bench.wants, CONGESTED):
        for seed in SEEDS:
            alone = race(bench, bench.generate(f"{shape} --seed {seed}"), (), CONGESTED[shape])
            row(f"`{shape}`", str(seed), *alone.cells())
    summarise(races)
    print()
    if not ufllib.is_dir():
        print(f"UflLib is skipped: there is no folder {ufllib}")
        return
    heading("UflLib", "Above the published optimum", *COLUMNS)
    for name, optimum in UFLLIB_OPTIMA.items():
        if bench.wants(f"ufllib/{name}"):
            raced = race(bench, ufllib / name)
            excess = round((raced.ours.objective or math.inf) - optimum, 4) + 0
            row(Path(name).name.removesuffix(".txt"), f"{excess:g}", *raced.cells())
