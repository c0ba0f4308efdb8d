"""The time that `cdnopt-verified` takes to check a certificate, beside that of `cdnopt check`."""

import resource
from pathlib import Path

from .measure import CDNOPT, ROOT, Bench, Run, duration, heading, row, size

VERIFIED = CDNOPT.with_name("cdnopt-verified")
COVERED = ["kpuflp", "rainbow", "bundle", "maus", "bucket", "cr-ss-sp"]


def least_cpu(bench: Bench, *command: Path | str) -> tuple[float, Run]:
    """The least processor time of three runs, which other work disturbs less than wall time."""

    def once() -> tuple[float, Run]:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        finished = bench.execute([str(part) for part in command])
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, finished

    return min((once() for _ in range(3)), key=lambda timed: timed[0])


def compare(bench: Bench, instance: Path, kind: str) -> tuple[float, list[str]]:
    """The verified checker's time, and the cells of a row."""
    proof = bench.folder / f"proof.{kind}"
    result = bench.cdnopt("solve", instance, "--proof", proof).output
    rust, _ = least_cpu(bench, CDNOPT, "check", instance, result, "--proof", proof, "--json")
    coq, finished = least_cpu(bench, VERIFIED, instance, result, proof)
    if finished.result["status"] not in ("optimal", "infeasible"):
        raise SystemExit(f"{instance}: the certificate does not settle the instance")
    times = [duration(rust), duration(coq), f"{coq / rust:.1f}"]
    return coq, [kind, size(proof), *times, f"{finished.megabytes:.0f} MB"]


def formats(instance: Path) -> list[str]:
    """An instance with queues has no exact linear model, and so no proof in VIPR."""
    return ["json"] if "bandwidth" in instance.read_text() else ["json", "vipr"]


def run(bench: Bench, cases: Path) -> None:
    """Prints the slowest named instance of each problem, and each large one in `cases`."""
    if not VERIFIED.exists():
        print("Skipped: `make verified` builds cdnopt-verified.")
        return
    heading("Instance", "Format", "Size", "Rust", "Verified", "Ratio", "Its memory")
    for problem in filter(bench.wants, COVERED):
        named = sorted((ROOT / "corpus" / "cases" / problem).glob("*.json"))
        runs = [(*compare(bench, path, kind), path) for path in named for kind in formats(path)]
        _, cells, slowest = max(runs)
        row(f"{problem}/{slowest.stem}", *cells)
        for path in sorted(cases.glob(f"{problem}-*.json")):
            row(path.stem, *compare(bench, path, "json")[1])
