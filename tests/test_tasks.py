"""The table of tasks and the input record: what it takes to add to either."""

import json
import pickle
from dataclasses import dataclass

import pytest

from sage_aode import DifferentialSystem, load_answer, run_batch
from sage_aode.cli.main import main
from sage_aode.differential.statement import Statement
from sage_aode.solutions import pickles
from sage_aode.solutions.base import Results
from sage_aode.solutions.families import Family
from sage_aode.solutions.stored import CONTINUATIONS
from sage_aode.system import system_of
from sage_aode.tasks.options import Option
from sage_aode.tasks.table import TASKS, Task, register
from tests.samples import REQUESTS


def test_every_task_has_a_sample_request_whose_answer_loads():
    assert sorted(request["task"] for request in REQUESTS) == sorted(TASKS)
    for answer in run_batch(REQUESTS):
        loaded = load_answer(answer)
        assert not hasattr(loaded, "to_json") or loaded.to_json()["result"] == answer["result"]


@pytest.fixture
def new_task():
    """Add a task as docs/architecture.md says: the first few algebraic solutions."""

    class First(Results[Family]):
        __module__ = "sage_aode.solutions.first"
        _key, _nouns = "first", ("early family", "early families")

        @classmethod
        def _from_json(cls, stored, data):
            return cls(
                stored.problem, "first", [Family._from_json(stored, f) for f in data["first"]]
            )

        def more(self):
            return CONTINUATIONS[self._task](self._problem, len(self) + 1)

    def first(problem, count=1):
        return First(problem, "first", system_of(problem).algebraic_solutions()[:count])

    count = Option("count", {"type": int})
    register(Task("first", "the first families", first, First._from_json, (count,), first))
    yield
    del TASKS["first"], CONTINUATIONS["first"], pickles.CLASSES["First"]


def test_one_record_gives_command_batch_loading_and_pickles(new_task, capfd):
    assert main(["first", "y' = y^3 - y", "--count", "2"]) == 0
    assert capfd.readouterr().out.startswith("2 early families (unknown y of x)\n1. y = ")
    request = {"task": "first", "system": "y' = y^3 - y", "count": 2}
    answer, refused = run_batch([request, request | {"task": "algebraic"}])
    assert "cannot honour count, which is for: first" in refused["error"]["message"]
    loaded = pickle.loads(pickle.dumps(load_answer(json.dumps(answer))))
    assert len(loaded) == 2 and loaded.verify()
    assert loaded.more() == list(DifferentialSystem("y' = y^3 - y").algebraic_solutions())


@dataclass(frozen=True)
class Remarked(Statement):
    remark: str = ""


def test_a_further_field_of_the_input_reaches_every_result():
    stated = DifferentialSystem("x*y' = y + x*y^2")._problem
    autonomous = DifferentialSystem("y'^2 = 4*y", ranking="orderly")._problem
    riccati, parabola = (
        system_of(Remarked(**vars(s), remark="kept")) for s in (stated, autonomous)
    )
    general = riccati.general_solution(derivation="1 + 0*sqrt(2)")
    results = [general, *riccati.factors(), riccati.general_solution_obstruction("x^2 + 1")]
    for found in (
        general.singular_solutions(),
        riccati.rational_solutions(),
        riccati.power_series_solutions(at="a"),
        parabola.thomas_decomposition(),
        parabola.algebraic_solutions(timeout=600),
        parabola.puiseux_solutions("sqrt(3)").extend(7),
    ):
        results += [found, found[0]]
    assert {result._problem.remark for result in results} == {"kept"}
