"""A peer: solves one model file on one thread, and prints what it reached as JSON.

Usage: python -m bench.solver highs|highs-ipm|scip FILE SECONDS
"""

import json
import math
import sys
import time
from dataclasses import asdict, dataclass
from functools import partial


@dataclass
class Reached:
    """What a solver says. The time is that of solving, without reading."""

    status: str
    seconds: float
    objective: float | None
    bound: float | None

    @property
    def is_optimal(self) -> bool:
        return self.status == "optimal"

    @property
    def gap(self) -> float:
        """Relative to the objective, as cdnopt's is."""
        if self.objective is None or self.bound is None:
            return math.inf
        distance = abs(self.objective - self.bound)
        return distance / abs(self.objective) if self.objective else math.inf if distance else 0.0


def finite(value: float) -> float | None:
    return value if abs(value) < 1e19 else None


def highs(path: str, limit: float, *, interior: bool = False) -> Reached:
    import highspy

    solver = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", limit)
    solver.setOptionValue("mip_rel_gap", 0.0)
    if interior:
        solver.setOptionValue("solve_relaxation", True)
        solver.setOptionValue("solver", "ipm")
    solver.readModel(path)
    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    info, status = solver.getInfo(), solver.modelStatusToString(solver.getModelStatus()).lower()
    has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
    objective = finite(info.objective_function_value) if has_solution else None
    bound = objective if status == "optimal" else None if interior else finite(info.mip_dual_bound)
    return Reached(status, seconds, objective, bound)


def scip(path: str, limit: float) -> Reached:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParam("limits/time", limit)
    started = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - started
    objective, bound = finite(model.getPrimalbound()), finite(model.getDualbound())
    return Reached(model.getStatus(), seconds, objective, bound)


def main() -> None:
    name, path, limit = sys.argv[1:]
    solve = scip if name == "scip" else partial(highs, interior=name == "highs-ipm")
    json.dump(asdict(solve(path, float(limit))), sys.stdout)


if __name__ == "__main__":
    main()
