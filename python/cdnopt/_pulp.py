"""PuLP's problems as data. Its own files round their numbers, so its objects are read."""

import math
import sys
from typing import Any

from ._errors import InputError


def is_problem(value: object) -> bool:
    pulp = sys.modules.get("pulp")
    return pulp is not None and isinstance(value, pulp.LpProblem)


def _bound(value: Any) -> Any:
    return None if value is None or math.isinf(value) else value


def model_of(problem: Any) -> dict[str, Any]:
    """The fields of a `milp` instance."""
    if getattr(problem, "sos1", None) or getattr(problem, "sos2", None):
        raise InputError("special ordered sets are not supported; model them with binary variables")

    def terms(expression: Any) -> dict[str, Any]:
        return {variable.name: coefficient for variable, coefficient in expression.items()}

    def row(name: str, constraint: Any) -> dict[str, Any]:
        end, sense = -constraint.constant, constraint.sense
        return {
            "name": name,
            "terms": terms(constraint),
            "lower": end if sense >= 0 else None,
            "upper": end if sense <= 0 else None,
        }

    objective = problem.objective
    return {
        "sense": "maximize" if problem.sense == sys.modules["pulp"].LpMaximize else "minimize",
        "objective": {} if objective is None else terms(objective),
        "constant": 0 if objective is None else objective.constant,
        "variables": [
            {
                "name": it.name,
                "lower": _bound(it.lowBound),
                "upper": _bound(it.upBound),
                "integer": it.cat != "Continuous",
            }
            for it in problem.variables()
        ],
        "rows": [row(name, constraint) for name, constraint in problem.constraints.items()],
    }
