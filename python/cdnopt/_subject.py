"""What `audit` and `hunt` share: the problem and the heuristics, as words and handlers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._encoding import flags
from ._engine import Handlers
from ._errors import InputError
from ._heuristic import Calls, Function, Heuristic
from ._own import OwnCalls
from ._problem import Problem


@dataclass
class Subject:
    """The part of an audit or a hunt that lives in Python."""

    own: Problem | None
    functions: dict[str, Function] = field(default_factory=dict)

    def enter(
        self, heuristics: Heuristic | Iterable[Heuristic] | Mapping[str, Heuristic] | None
    ) -> list[str]:
        """Takes the functions, and gives the flags that name all the heuristics."""
        if heuristics is None:
            return []
        if callable(heuristics) or isinstance(heuristics, str):
            heuristics = [heuristics]
        if not isinstance(heuristics, Iterable):
            raise InputError(
                f"a heuristic is a function or a name, not a {type(heuristics).__name__}"
            )
        if not isinstance(heuristics, Mapping):
            heuristics = _named(list(heuristics))
        words = []
        for name, heuristic in heuristics.items():
            if isinstance(heuristic, str):
                words += flags(heuristic=heuristic, label=None if name == heuristic else name)
            elif callable(heuristic):
                self.functions[str(name)] = heuristic
                words += flags(callback=name)
            else:
                raise InputError(f"the heuristic {name!r} is neither a function nor a name")
        return words

    def calls(self) -> Calls:
        return Calls(self.functions) if self.own is None else OwnCalls(self.functions, self.own)

    def handlers(self) -> Handlers:
        calls = self.calls()
        return {"call": calls, **(calls.makers() if isinstance(calls, OwnCalls) else {})}


def own_problem(problem: Any) -> Problem | None:
    if isinstance(problem, type) and issubclass(problem, Problem):
        raise InputError(f"give an object of the class, as {problem.__name__}()")
    if not isinstance(problem, Problem):
        return None
    OwnCalls({}, problem).probe()
    return problem


def _named(heuristics: list[Heuristic]) -> dict[str, Heuristic]:
    named: dict[str, Heuristic] = {}
    for heuristic in heuristics:
        name = (
            heuristic if isinstance(heuristic, str) else getattr(heuristic, "__name__", "heuristic")
        )
        named[f"{name} {len(named) + 1}" if name in named else name] = heuristic
    return named
