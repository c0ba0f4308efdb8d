"""Hunts, and an assertion for tests."""

import json
from pathlib import Path
from pprint import pformat
from typing import Any

from ._commands import as_instance
from ._encoding import Number, exact_ratio, flags, switches
from ._errors import InputError
from ._heuristic import Heuristic
from ._instance import Instance
from ._job import Job, PathLike, path_word
from ._results import HuntResult
from ._subject import Subject, own_problem

FILES = ("counterexample", "worst_instance", "page", "replay")


def hunt(
    problem: Any,
    heuristic: Heuristic | None = None,
    ratio: Number | None = None,
    time_limit: float = 10,
    seed: int = 0,
    *,
    start: Any = None,
    out: PathLike | None = None,
    verified: bool = False,
    progress: bool = True,
    **options: Any,
) -> HuntResult:
    """Searches for the instance on which a heuristic does worst, and shrinks it.

    Args:
        problem: A problem's name, or a `Problem`.
        heuristic: A function, or the name of a built-in heuristic.
        ratio: The claim to refute: that objective ÷ optimum is never worse than this.
        start: An instance of one's own, such as an audit's worst, to shrink and to search around.
        out: The folder for the instance, both solutions, the certificate and a page.
        options: Any other flag of `cdnopt hunt`, such as `count`, `max_size` or `allow`.
    """
    subject = Subject(own_problem(problem))
    if subject.own is not None and start is not None:
        raise InputError("a hunt on a problem of one's own starts from what it draws")
    job = Job(
        [
            "hunt",
            "--json",
            *flags(problem="own" if subject.own else problem),
            *subject.enter(heuristic),
        ]
    )
    job.words += flags(
        ratio=exact_ratio(ratio), time_limit=time_limit, seed=seed, **options
    ) + switches(verified=verified)
    if start is not None:
        job.words.append(f"--from={job.add_file('start.json', as_instance(start).to_json())}")
    with job.folder() as scratch:
        folder = Path(scratch, "found") if out is None else Path(path_word(out))
        job.words += flags(out=folder)
        fields = json.loads(job.run_in(scratch, subject.handlers(), progress))
        if out is None:
            fields |= {name: None for name in FILES if name in fields}
        return _result(fields, folder, subject)


def _result(fields: dict[str, Any], folder: Path, subject: Subject) -> HuntResult:
    def text(name: str) -> str:
        return (folder / name).read_text(encoding="utf-8") if (folder / name).exists() else ""

    found = text("worst-instance.json")
    instance = (
        None
        if not found
        else Instance(found)
        if subject.own is None
        else subject.calls().instance(found)
    )
    answer, optimum = (
        json.loads(text(f"{name}-solution.json") or "null") for name in ("heuristic", "optimal")
    )
    return HuntResult(fields, instance, (answer, optimum), text("report.html"))


def assert_ratio(problem: Any, heuristic: Heuristic, ratio: Number, **options: Any) -> HuntResult:
    """Fails, with the shrunk case as code to paste, unless a hunt finds that the ratio holds.

    That it passes is no proof. The options are those of `hunt`.
    """
    __tracebackhide__ = True
    result = hunt(problem, heuristic, ratio, **{"progress": False, **options})
    if result.verdict == "holds":
        return result
    lines = [f"the ratio {ratio} of {result.heuristic} is {result.verdict}: {result.conclusion}"]
    if result.verdict == "invalid":
        lines = [f"{result.heuristic} is invalid: {result.conclusion}", *result.stderr]
    if isinstance(result.instance, Instance):
        fields = pformat(result.instance.to_dict(), sort_dicts=False, compact=True)
        lines += ["", f"instance = cdnopt.Instance.from_dict({fields})"]
    elif result.instance is not None:
        lines += ["", f"instance = {pformat(result.instance, sort_dicts=False, compact=True)}"]
    for name, solution in (("answer", result.solution), ("optimum", result.optimal_solution)):
        lines += [f"{name} = {solution!r}"] if solution is not None else []
    raise AssertionError("\n".join(lines))
