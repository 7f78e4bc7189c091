"""JSON answers and pickles: those of today, and those that earlier releases wrote.

The files in ``stored/`` stand for users' own, so they are never written again. A folder that is
named after a commit holds what the code of that commit wrote: the ``answers.jsonl`` of a batch run
on ``requests.jsonl``, pickles of those results and of other objects, and how each was printed.
"""

import copy
import io
import json
import pickle
import random
from collections.abc import Sequence
from math import prod
from pathlib import Path

import pytest
from sage.rings.number_field.number_field import CyclotomicField, NumberField, QuadraticField
from sage.rings.rational_field import QQ

import sage_aode
from sage_aode import (
    DifferentialPolynomial,
    DifferentialRing,
    DifferentialSystem,
    InputError,
    NewtonPolygon,
    Obstruction,
    UndecidedError,
    aliases,
    load_answer,
    run_batch,
)
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential import texts
from sage_aode.solutions.base import Result
from sage_aode.solutions.systems import CaseTree
from sage_aode.system import system_of
from sage_aode.tasks.table import TASKS
from tests.samples import OBJECTS, SAMPLES, sample

STORED = Path(__file__).parent / "stored"
each_sample = pytest.mark.parametrize("name", SAMPLES)

# These tasks answer with a bare value, which has no certificate; it is computed again instead.
PLAIN_VALUES = {"dimension", "exists", "reduce", "vanishing-order"}
# These classes have no ``verify()``.
NOT_VERIFIED = (
    DifferentialSystem,  # it is input, as the next two are, and claims nothing
    DifferentialRing,
    DifferentialPolynomial,
    list,  # the terms of a branch, without their system
    Obstruction,  # substitution cannot show that no solution exists; it is computed again
    NewtonPolygon,  # it is read off the equation, and compared with a fresh one
    CaseTree,  # it only names the systems of a decomposition, and is compared with a fresh one
)


def records(file):
    """Return the records of a batch file in each commit's folder, by ``commit/id``."""
    return {
        f"{folder.name}/{record['id']}": record
        for folder in COMMITS
        for record in map(json.loads, (folder / file).read_text().splitlines())
    }


COMMITS = sorted(path.parent for path in STORED.glob("*/printed.json"))
REQUESTS, ANSWERS = records("requests.jsonl"), records("answers.jsonl")
PRINTED = {
    f"{folder.name}/{name}": text
    for folder in COMMITS
    for name, text in json.loads((folder / "printed.json").read_text()).items()
}


def unpickled(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


class Annotated(DifferentialSystem):
    """A user's own subclass."""


def names_in_pickle(data):
    found = set()

    class Listing(pickle.Unpickler):
        def find_class(self, module, name):
            found.add(f"{module}.{name.partition('.')[0]}")
            return super().find_class(module, name)

    Listing(io.BytesIO(data)).load()
    return {name.removeprefix("sage_aode.") for name in found if name.startswith("sage_aode.")}


@pytest.fixture
def own_reader_only(monkeypatch):
    """Call it to forbid the general reader, with its limits and its guesses about names."""
    return lambda: monkeypatch.setattr(texts, "GENERAL_READER", [lambda *a: pytest.fail(a[1])])


def check_whole(loaded, order=9):
    """Verify a result, and what it goes on to compute."""
    if isinstance(loaded, UndecidedError):
        loaded = loaded.branches
    if hasattr(loaded, "verify"):
        assert loaded.verify()
    else:
        assert isinstance(loaded, NOT_VERIFIED)
    if isinstance(loaded, Obstruction):
        assert system_of(loaded._problem).general_solution_obstruction().kind() == loaded.kind()
    if hasattr(loaded, "conjugates"):
        assert loaded.extend(order).verify()
    if hasattr(loaded, "singular_solutions"):
        assert loaded.singular_solutions().verify()


@each_sample
def test_json_and_pickle_round_trip(name):
    result = sample(name)
    for loaded in (load_answer(json.dumps(result.to_json())), pickle.loads(pickle.dumps(result))):
        assert loaded == result and str(loaded) == str(result)
        check_whole(loaded)


@each_sample
def test_what_format_1_stored_still_opens(name):
    files = (json.loads(path.read_text()) for path in STORED.glob("format-1*.json"))
    (answer,) = (answers[name] for answers in files if name in answers)
    for loaded in (load_answer(answer), unpickled(f"format-1/{name}")):
        assert loaded.to_json() == answer
        check_whole(loaded)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_stored_answer_opens_and_is_right(name):
    answer = ANSWERS[name]
    loaded = load_answer(answer)
    if answer["task"] in PLAIN_VALUES:
        (fresh,) = run_batch([REQUESTS[name]])
        assert loaded == load_answer(fresh)
    else:
        assert loaded == unpickled(name)
        assert loaded.to_json()["system"] == answer["system"]
        assert loaded.to_json()["result"] == answer["result"]
        check_whole(loaded, order=5)


@pytest.mark.parametrize("name", PRINTED)
def test_a_stored_pickle_prints_as_it_did_and_is_right(name):
    loaded = unpickled(name)
    # Beside functions, pi is the number, and ca1dfa5 still listed it as a parameter.
    assert str(loaded) == PRINTED[name].replace("parameter pi; ", "")
    check_whole(loaded, order=5)


@pytest.mark.parametrize(
    "name", ["ca1dfa5/object-system-functions", "ccc0419/object-system-fitted"]
)
def test_a_stored_system_with_functions_can_be_solved(name):
    (branch,) = unpickled(name).power_series_solutions(order=4)
    assert branch.verify()


def test_every_task_has_a_stored_answer():
    assert {answer["task"] for answer in ANSWERS.values()} == set(TASKS)


def test_every_public_class_of_results_has_a_stored_pickle():
    public = (getattr(sage_aode, name) for name in sage_aode.__all__)
    classes = {cls for cls in public if isinstance(cls, type) and issubclass(cls, Result)}
    assert classes - {type(unpickled(name)) for name in PRINTED} == set()


def test_no_stored_pickle_is_left_out():
    names = {f"{path.parent.name}/{path.stem}" for path in STORED.glob("*/*.pickle")}
    samples = {f"format-1/{name}" for name in SAMPLES}
    objects = {f"format-1-objects/{name}" for name in OBJECTS}
    assert names == {*samples, *objects, *PRINTED}


def test_the_answers_of_the_first_batch_format_are_right():
    lines = (STORED / "format-1-batch" / "answers.jsonl").read_text().splitlines()
    series, dimension, puiseux = (load_answer(line) for line in lines if '"status": "ok"' in line)
    assert series.verify() and dimension == 1 and puiseux.verify()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("{", "not an answer"),
        ({"format": 99}, "format 99"),
        ({"format": 1, "status": "timeout", "error": {"message": "late"}}, "late"),
        ({"format": 1, "status": "ok", "task": "thomas", "system": {}}, "not an answer"),
    ],
)
def test_bad_answers_are_refused(answer, message):
    with pytest.raises(InputError, match=message):
        load_answer(answer)


@pytest.mark.parametrize("name", OBJECTS)
def test_other_objects_pickle_and_their_old_pickles_open(name):
    fresh = OBJECTS[name]()
    old = unpickled(f"format-1-objects/{name}")
    for loaded in (old, *(pickle.loads(pickle.dumps(value)) for value in (old, fresh))):
        assert str(loaded) == str(fresh)
        if name == "undecided":
            assert loaded.branches == fresh.branches
        else:
            assert loaded == fresh
        check_whole(loaded)
        if name == "general":
            assert str(loaded.singular_solutions()[0]) == "y = 0"


@each_sample
def test_a_pickle_names_one_function_and_needs_no_general_reader(name, own_reader_only):
    result = sample(name)
    own_reader_only()
    for value in (result, *(result if isinstance(result, Sequence) else ())):
        assert names_in_pickle(pickle.dumps(value)) == {"solutions.pickles.restored"}
    assert load_answer(result.to_json()) == result


def test_every_name_in_an_old_pickle_has_an_alias():
    named = set().union(*(names_in_pickle(p.read_bytes()) for p in STORED.glob("*/*.pickle")))
    lasting = {
        "errors.UndecidedError",
        "solutions.pickles.restored",
        "differential.polynomial.restored",
    }
    assert named - lasting == set(aliases._NAMED)


def test_an_alias_stands_in_for_a_module_that_is_gone(monkeypatch):
    monkeypatch.setitem(aliases._NAMED, "solvers.gone.too.System", DifferentialSystem)
    aliases.install()
    assert pickle.loads(b"csage_aode.solvers.gone.too\nSystem\n.") is DifferentialSystem


@pytest.mark.parametrize(
    "numbers", [QuadraticField(-3), CyclotomicField(5), NumberField(QQ["t"]([1, 0, 3]), "r")]
)
def test_a_pickle_keeps_the_users_own_number_field(numbers):
    (y,) = DifferentialRing(numbers).gens()
    system = DifferentialSystem(y.diff() - numbers.gen() * y**2)
    for value in (system, system.algebraic_solutions()[0], system.equations()[0]):
        loaded = pickle.loads(pickle.dumps(value))
        ring = loaded.ring() if hasattr(loaded, "ring") else loaded.parent()
        assert loaded == value and ring.base_ring() is numbers


def test_subclasses_attributes_and_copies_survive():
    for system in (Annotated("y' = y"), DifferentialSystem("y' = y")):
        system.source = "a book"
        for other in (pickle.loads(pickle.dumps(system)), copy.copy(system), copy.deepcopy(system)):
            assert (other, other.source, other.dimension()) == (system, "a book", 1)


@pytest.mark.parametrize(
    "solve",
    [
        lambda: DifferentialSystem(["y = a^255", "z = y^256"]).algebraic_solutions(),
        lambda: DifferentialSystem(["y' = y^200", "z = y'^200"]).thomas_decomposition(),
        lambda: DifferentialSystem(DifferentialRing(QQ).gen().diff(120)).thomas_decomposition(),
        lambda: DifferentialSystem("y' = d*y/dx", parameters="d dx").puiseux_solutions(1),
        lambda: DifferentialSystem("y' = y^3").power_series_solutions(["a^9999 + b"]),
        lambda: DifferentialSystem("y' = y^2").power_series_solutions([QQ["xy"].gen()]),
    ],
)
def test_a_result_opens_though_it_would_be_refused_or_misread_as_input(solve):
    result = solve()
    for loaded in (load_answer(result.to_json()), pickle.loads(pickle.dumps(result))):
        assert loaded == result
        assert not hasattr(loaded, "extend") or loaded.extend(7) == result.extend(7)


@pytest.mark.parametrize("number", ["1", "I", "sqrt(2) - sqrt(-3)", "2^(1/3)"])
def test_what_is_printed_is_read_back(number, own_reader_only):
    space, draw = DifferentialSystem(f"y'' = ({number})*a*z")._problem.space, random.Random(0)
    atoms = [*space.gens, space.ring(space.signature.numbers.gen() + QQ((1, 2)))]

    def polynomial():
        terms = (draw.choices(atoms, k=draw.randint(0, 4)) for _ in range(draw.randint(1, 5)))
        return sum(prod(term, start=space.ring(QQ((draw.randint(1, 9), -6)))) for term in terms)

    own_reader_only()
    for _ in range(100):
        f, g = polynomial(), polynomial()
        assert texts.read_fraction(space.signature, PLAIN.polynomial(f)) == (f, 1)
        top, bottom = texts.read_fraction(space.signature, PLAIN.fraction(f, g))
        assert top * g == f * bottom


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(y + y' + x + 1)^5000", "limit"),
        ("y^2000000", "overflow"),
        ("y/0", "division by zero"),
        ("y + q", "neither an unknown"),
        ("y + sqrt(5)", "outside its own number field"),
        ("(" * 5000 + "y", "nesting"),
        ("y" + "'" * 100_000, "limit"),
        ("y +", "syntax error"),
    ],
    ids=lambda value: value[:20],
)
def test_other_text_in_an_answer_is_still_checked(text, message):
    answer = DifferentialSystem("y' = y").thomas_decomposition().to_json()
    answer["result"]["systems"][0]["equations"] = ["2(y' - y)"]
    assert str(load_answer(answer)[0].equations()) == "[2*y' - 2*y]"
    answer["result"]["systems"][0]["equations"] = [text]
    with pytest.raises(InputError, match=message):
        load_answer(answer)
