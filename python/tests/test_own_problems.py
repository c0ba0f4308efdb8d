"""A class with `draw` and `model`."""

import itertools
import random
from fractions import Fraction

import pytest
from own.capacitated import Capacitated, in_turn
from own.femtocaching import Femtocaching, greedy
from own.scheduling import Scheduling, longest_first

import cdnopt
from bench.worst_cases.sizes import PackingModel, first_fit_decreasing


def test_a_hunt_refutes_a_false_bound_and_the_find_is_certified():
    result = cdnopt.hunt(Scheduling(2), longest_first, ratio=1.1, time_limit=240, out="worst")
    assert (result.verdict, result.assurance) == ("refuted", "certificate")
    # Longest first is optimal for up to four jobs on two machines, and never worse than 7/6.
    sizes = result.instance["sizes"]
    assert len(sizes) >= 5
    assert 1.1 < Fraction(int(result.objective), int(result.optimum)) <= Fraction(7, 6)
    # Shrinking ends where no job or pair of jobs can go, which need not be at the fewest.
    for count in (len(sizes) - 1, len(sizes) - 2):
        for jobs in itertools.combinations(sorted(sizes, reverse=True), count):
            loads = [0, 0]
            for size in jobs:
                loads[loads.index(min(loads))] += size
            parts = (sum(it) for n in range(count) for it in itertools.combinations(jobs, n))
            assert 10 * max(loads) <= 11 * min(max(it, sum(jobs) - it) for it in parts)


def test_a_true_bound_raises_no_alarm():
    assert cdnopt.assert_ratio(Femtocaching(), greedy, 1 / 2, count=40).worst_ratio <= 1


def test_audits_sample_draw_or_use_generate():
    assert cdnopt.audit(Scheduling(2), longest_first, count=5, ratio=7 / 6).verdict == "holds"
    result = cdnopt.audit(Femtocaching(), greedy, count=3, sweep={"room": [1, 2]}, certify=True)
    assert ([it.parameters for it in result.points], result.assurance) == (
        [{"room": 1}, {"room": 2}],
        "certificate",
    )


def test_a_builtin_instance_is_varied():
    assert cdnopt.audit(Capacitated(), in_turn, count=2, spare=1).heuristics[0].worst_ratio >= 1
    assert cdnopt.hunt(Capacitated(), in_turn, count=10, max_size=3).instance[0].boxes <= 3


class Raw(Scheduling):
    """Its answers are the values themselves."""

    def values(self, instance, answer):
        return answer


def all_on_one(instance):
    return {f"on_{job}_0": 1 for job in range(len(instance["sizes"]))}


def test_a_derived_variable_takes_its_best_value_whatever_the_answer_says():
    answers = {str(it): lambda p, it=it: all_on_one(p) | {"makespan": it} for it in (0, 999)}
    rows = cdnopt.audit(Raw(2), {"silent": all_on_one, **answers}, count=4).heuristics
    [ratio] = {row.mean_ratio for row in rows}
    assert 1 < ratio <= 2


@pytest.mark.parametrize(
    ("problem", "heuristic", "cause"),
    [
        (Scheduling(2), lambda it: longest_first(it)[1:], "is_placed"),
        (Scheduling(2), lambda _: 7, "values raised TypeError"),
        (Raw(2), lambda it: all_on_one(it) | {"of_0_0": 1}, "of_0_0"),
    ],
)
def test_a_fault_of_the_answer_is_the_heuristics(problem, heuristic, cause):
    result = cdnopt.audit(problem, heuristic, count=2)
    assert result.verdict == "invalid"
    assert cause in result.failures[0].cause


def restless(self, instance):
    problem = Scheduling.model(self, instance)
    problem.objective += random.random()
    return problem


@pytest.mark.parametrize("command", [cdnopt.audit, cdnopt.hunt])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"draw": lambda *_: 1 / 0}, "draw raised ZeroDivisionError"),
        ({"model": lambda *_: None}, "no pulp.LpProblem"),
        ({"model": restless}, "differs between two calls"),
        ({"derived": ["make_span"]}, "match no variable"),
    ],
)
def test_a_fault_of_the_class_is_the_classes(command, fault, cause):
    with pytest.raises(cdnopt.ProblemError, match=f"Faulty: .*{cause}"):
        command(type("Faulty", (Scheduling,), fault)(2), longest_first, count=5)


def test_a_folder_refuses_another_problem_of_the_same_class(monkeypatch):
    def audit(problem):
        return cdnopt.audit(problem, all_on_one, count=2, out="study")

    assert audit(Raw(2)).heuristics == audit(Raw(2)).heuristics
    with pytest.raises(cdnopt.InputError, match="different audit"):
        audit(Raw(3))
    monkeypatch.setattr(Scheduling, "draw", lambda *_: {"machines": 2, "sizes": [1]})
    with pytest.raises(cdnopt.InputError, match="different audit"):
        audit(Raw(2))


class Shifted(Raw):
    """Its optimum is -1, and any other answer costs more than 0."""

    def draw(self, d):
        return {"machines": 2, "sizes": [d.integer("size", 2, 20)] * 2}

    def model(self, instance):
        problem = super().model(instance)
        problem.objective -= instance["sizes"][0] + 1
        return problem


@pytest.mark.parametrize("command", [cdnopt.audit, cdnopt.hunt])
def test_an_answer_of_the_other_sign_refutes_a_claim(command):
    assert command(Shifted(2), all_on_one, ratio=2, count=15).verdict == "refuted"


def test_a_heuristic_that_is_nearly_always_optimal_is_still_refuted():
    result = cdnopt.hunt(
        PackingModel(7), first_fit_decreasing, ratio=1.4, count=10**6, time_limit=600
    )
    assert (result.verdict, result.worst_ratio) == ("refuted", 1.5)
