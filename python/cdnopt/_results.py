"""What the commands return."""

import copy
import html
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from . import _plots, _tables

#: These hold a user's own names, and stay as they are in JSON.
VERBATIM = ("solution", "parameters", "witness")


def _converted(name: str, value: Any) -> Any:
    if name in VERBATIM:
        return copy.deepcopy(value)
    if isinstance(value, dict):
        return Result(value)
    if isinstance(value, list):
        return [_converted(name, item) for item in value]
    if isinstance(value, str) and name.endswith("_exact"):
        # Python refuses to read very long numbers at once.
        above, _, below = value.partition("/")
        return Fraction(_whole(above), _whole(below or "1"))
    is_ratio = name.endswith("ratio") or name in ("low", "high")
    return math.inf if is_ratio and value == "inf" else value


def _whole(digits: str) -> int:
    if digits.startswith("-"):
        return -_whole(digits[1:])
    half = len(digits) // 2
    return (
        int(digits)
        if half < 300
        else _whole(digits[:-half]) * pow(10, half) + _whole(digits[-half:])
    )


class Result:
    """The fields of a command's `--json`, as attributes or by key. Exact ones are fractions."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command prints."""
        return copy.deepcopy(self._fields)

    def to_pandas(self) -> Any:
        """A data frame with one row, of the fields that are single values."""
        return _tables.frame([self._fields])

    def plot(self, ax: Any = None) -> Any:
        """Draws the objective beside the bound with Matplotlib, and returns the axes."""
        return _plots.objectives(self._fields, ax)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(f"this result has no field {name!r}")
        return self[name]

    def __getitem__(self, name: str) -> Any:
        return _converted(name, self._fields[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __eq__(self, other: object) -> bool:
        return self._fields == (other._fields if isinstance(other, Result) else other)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def _blocks(self) -> list[_tables.Block]:
        return [_tables.of_fields(self._fields)]

    def __repr__(self) -> str:
        return "\n\n".join(map(_tables.as_text, self._blocks()))

    def _repr_html_(self) -> str:
        return "\n".join(map(_tables.as_html, self._blocks()))


class AuditResult(Result):
    """The result of `audit`."""

    def to_pandas(self) -> Any:
        """A data frame with a row for each point and heuristic, and a column for each parameter."""
        points = self._fields["points"]
        return _tables.frame(
            [{**point["parameters"], **row} for point in points for row in point["heuristics"]]
        )

    def plot(self, ax: Any = None) -> Any:
        """Draws each heuristic's mean ratio with Matplotlib, over the sweep if there is one."""
        return _plots.ratios(self._fields, ax)

    def _blocks(self) -> list[_tables.Block]:
        fields = self._fields
        failure = "{heuristic} is {verdict} on {instance}: {cause}\n{stderr}"
        failures = [failure.format_map(it).strip() for it in fields["failures"]]
        verdict = "verdict: {verdict} ({instances} instances; optima rest on: {assurance})"
        return [_tables.of_audit(fields), *failures, verdict.format_map(fields)]


class HuntResult(Result):
    """The result of `hunt`.

    `instance` is the counterexample or else the worst instance, shrunk; `solution` is the
    heuristic's answer on it, and `optimal_solution` the best one.
    """

    instance: Any
    solution: Any
    optimal_solution: Any

    def __init__(
        self, fields: dict[str, Any], instance: Any, solutions: tuple[Any, Any], page: str
    ) -> None:
        super().__init__(fields)
        self.instance, self._page = instance, page
        self.solution, self.optimal_solution = solutions

    def plot(self, ax: Any = None) -> Any:
        """Draws the worst ratio over the calls of the search with Matplotlib."""
        return _plots.rises(self._fields, ax)

    def _blocks(self) -> list[_tables.Block]:
        names = (
            "verdict",
            "conclusion",
            "searched",
            "worst_ratio",
            "objective",
            "optimum",
            "assurance",
        )
        shown = {name: self._fields.get(name) for name in names}
        found = {
            "instance": self.instance,
            "solution": self.solution,
            "optimal_solution": self.optimal_solution,
        }
        if hasattr(self.instance, "to_dict"):
            found["instance"] = self.instance.to_dict()
        trace = "\n".join(self._fields.get("stderr") or [])
        return [_tables.of_fields({**shown, **found}), *([trace] if trace else [])]

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 36rem; border: 0"
        frame = f'<iframe sandbox srcdoc="{html.escape(self._page)}" style="{style}"></iframe>'
        return frame if self._page else super()._repr_html_()
