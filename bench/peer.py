"""cdnopt against HiGHS on the textbook model, at the papers' full sizes."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

from . import textbook
from .measure import Bench, Run, duration, heading, row


@dataclass
class Case:
    """An instance: a reference file of this name if there is one, else from these flags."""

    name: str
    generator: str
    flags: str = ""
    with_peer: bool = True


CASES = [
    Case("kpuflp-brite-as", "kpuflp --preset paper --seed 11"),
    Case("kpuflp-brite-topdown", "kpuflp --preset paper --seed 12"),
    Case("kpuflp-kdl", "kpuflp --preset paper --seed 13"),
    Case("bucket-200", "bucket --preset table-ii --seed 11"),
    Case("bucket-10000", "bucket --preset table-iv --seed 11", "--gap 1e-4", False),
    Case("bundle-1000", "bundle --preset paper", with_peer=False),
    Case("bundle-100000", "bundle --preset paper --edge-servers 100000", with_peer=False),
    Case("bundle-mixed", "bundle --preset mixed --seed 11"),
    Case("cr-ss-sp-1200-uncongested", "cr-ss-sp --preset paper-uncongested", with_peer=False),
    Case("cr-ss-sp-1200", "cr-ss-sp --preset paper", "--gap 0.01", False),
    Case("maus-1", "maus --preset sparse --seed 11"),
    Case("maus-2", "maus --preset complete --seed 12"),
    Case("maus-3", "maus --preset sparse --seed 13"),
]

# Generated instances of the same shapes, which no method was developed on.
FRESH = [
    *(Case(f"kpuflp, seed {s}", f"kpuflp --preset paper --seed {s}") for s in (101, 102)),
    Case("rainbow, seed 101", "rainbow --preset paper --seed 101"),
    *(
        Case(
            f"kpuflp, 60 boxes, k = {k}", f"kpuflp --preset paper --boxes 60 --k {k}", "--gap 0.005"
        )
        for k in (2, 3, 5, 8, 12, 20, 30)
    ),
    Case("bucket, Table II", "bucket --preset table-ii --seed 101"),
    Case("bucket, Table IV", "bucket --preset table-iv --seed 101", "--gap 1e-4"),
    *(Case(f"bundle, mixed, seed {s}", f"bundle --preset mixed --seed {s}") for s in (101, 102)),
    Case("cr-ss-sp, uncongested", "cr-ss-sp --preset paper-uncongested --seed 101"),
    Case("cr-ss-sp, Table 2", "cr-ss-sp --preset paper --seed 101", "--gap 0.01"),
    *(Case(f"maus, {p}", f"maus --preset {p} --seed 101") for p in ("sparse", "complete")),
]


def peer_model(bench: Bench, instance: Path) -> tuple[Path, str]:
    """The model file for HiGHS, and the solver of HiGHS that suits it."""
    data = json.loads(instance.read_text())
    writer = {"kpuflp": textbook.kpuflp, "bundle": textbook.bundle}.get(data["problem"])
    if writer is None:
        paper = " --formulation paper" if data["problem"] == "maus" else ""
        exported = bench.cdnopt(f"export --format lp{paper}", instance, suffix="lp")
        return exported.output, "highs-ipm" if data["problem"] == "bucket" else "highs"
    path = bench.folder / "textbook.lp"
    path.write_text("\n".join(writer(data)) + "\n")
    return path, "highs"


def solve(bench: Bench, case: Case, instance: Path) -> tuple[Run, list[str]]:
    """Solves with a certificate, checks that in a new process, and describes the run."""
    proof = bench.folder / "proof.json"
    ours = bench.cdnopt(
        f"solve --time-limit 60 --threads 1 {case.flags}", instance, "--proof", proof
    )
    result = ours.result
    if result["proof"] is not None:
        bench.cdnopt("check --tolerance 0", instance, ours.output, "--proof", proof)
    gap = "no bound" if result["gap"] is None else f"gap {result['gap']:.2g}"
    reached = "optimal" if result["status"] == "optimal" else gap
    if result["assurance"] != "certificate":
        reached += ", not certified"
    return ours, [case.name, reached, duration(ours.seconds), f"{ours.megabytes:.0f} MB"]


def compare(bench: Bench, ours: Run, instance: Path, limit: float) -> list[str]:
    model, solver = peer_model(bench, instance)
    (peer, run), objective = bench.peer(solver, model, limit), ours.result["objective"]
    both_optimal = peer.is_optimal and ours.result["status"] == "optimal"
    if both_optimal and abs(peer.objective - objective) > 2e-6 * objective:
        sys.exit(f"{instance}: HiGHS has the optimum {peer.objective}, cdnopt {objective}")
    reached = "optimal" if peer.is_optimal else f"gap {peer.gap:.0%}"
    ratio = f"{'' if peer.is_optimal else 'over '}{peer.seconds / ours.seconds:,.1f}"
    return [reached, duration(peer.seconds), f"{run.megabytes:.0f} MB", ratio]


def run(bench: Bench, references: Path, limit: float) -> None:
    columns = ["cdnopt", "Time", "Memory"]
    heading("Instance", *columns, "HiGHS", "Time", "Memory", "Times faster")
    for case in (case for case in CASES if bench.wants(case.name)):
        instance = references / f"{case.name}.json"
        if not instance.exists():
            instance = bench.generate(case.generator)
        ours, cells = solve(bench, case, instance)
        peer = compare(bench, ours, instance, limit) if case.with_peer else ["not run", "", "", ""]
        row(*cells, *peer)
    print()
    heading("Generated instance", *columns)
    for case in (case for case in FRESH if bench.wants(case.name)):
        row(*solve(bench, case, bench.generate(case.generator))[1])
