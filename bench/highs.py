"""The peer: solves one model file with HiGHS, and prints what it reached as JSON."""

import json
import sys
import time

import highspy


def main() -> None:
    path, limit, solver = sys.argv[1:]
    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    highs.readModel(path)
    highs.setOptionValue("time_limit", float(limit))
    highs.setOptionValue("mip_rel_gap", 0.0)
    if solver == "ipm":
        highs.setOptionValue("solve_relaxation", True)
        highs.setOptionValue("solver", "ipm")
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    info = highs.getInfo()
    result = {
        "seconds": seconds,
        "optimal": highs.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        "objective": info.objective_function_value,
        "gap": info.mip_gap,
    }
    json.dump(result, sys.stdout)


if __name__ == "__main__":
    main()
