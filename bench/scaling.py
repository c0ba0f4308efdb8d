"""Time and memory at the usual size and at ten times that. Times include start-up and reading."""

from .measure import Bench, Run, duration, heading, row

# A name, the command, and the generator's flags with the size that grows.
JOBS = [
    ("bundle-delivery", "run bundle-delivery", "bundle --preset paper --edge-servers", 10_000),
    ("bundle, exact", "solve", "bundle --preset paper --edge-servers", 10_000),
    ("patching, exact", "solve", "merging --preset paper --scheme patching --movies", 500),
    ("mpatch, exact", "solve", "merging --preset paper --scheme mpatch --movies", 500),
]

# The heuristic whose answer is checked, and the generator's flags with the size that grows.
CHECKS = [
    ("random", "kpuflp --preset paper --cluster 1 --clients", 1_500),
    ("greedy", "maus --preset paper --edge-servers", 10),
    ("bundle-delivery", "bundle --preset paper --edge-servers", 100_000),
    ("most-popular-first", "cr-ss-sp --preset paper --segments", 1_200),
    ("most-popular-first", "bucket --preset table-ii --movies", 200),
    ("origin-only", "merging --preset paper --movies", 500),
]


def report(name: str, grows: str, usual: int, small: Run, large: Run) -> None:
    times = f"{duration(small.seconds)}, {duration(large.seconds)}"
    memory = f"{small.megabytes:.0f} MB, {large.megabytes:.0f} MB"
    sizes = f"{usual:,}, {10 * usual:,} {grows.split('--')[-1].replace('-', ' ')}"
    row(name, sizes, times, f"{large.seconds / small.seconds:.1f}", memory)


def check(bench: Bench, heuristic: str, flags: str) -> Run:
    instance = bench.generate(flags)
    return bench.fastest("check", instance, bench.cdnopt(f"run {heuristic}", instance).output)


def run(bench: Bench) -> None:
    heading("Job", "Sizes", "Times", "Ratio", "Memory")
    for name, command, flags, usual in JOBS:
        if bench.wants(name):
            instances = [bench.generate(f"{flags} {size}") for size in (usual, 10 * usual)]
            report(name, flags, usual, *(bench.fastest(command, path) for path in instances))
    for heuristic, flags, usual in CHECKS:
        name = f"check {flags.split()[0]}"
        if bench.wants(name):
            runs = (check(bench, heuristic, f"{flags} {size}") for size in (usual, 10 * usual))
            report(name, flags, usual, *runs)
    if bench.wants("simulate"):
        simulate(bench)


def simulate(bench: Bench) -> None:
    instance, minutes = bench.generate("cr-ss-sp --preset paper"), 1_000
    command = "simulate --policy cr-ss-sp --runs 1 --minutes"
    short, long = (bench.cdnopt(f"{command} {m}", instance) for m in (minutes, 10 * minutes))
    report("simulate cr-ss-sp", command, minutes, short, long)
    rate = long.result["policies"][0]["requests"] / long.seconds * 60
    print(f"\nThe longer simulation serves {rate / 1e6:.1f} million requests a minute on one core.")
