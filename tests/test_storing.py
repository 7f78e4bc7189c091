"""JSON answers and pickles: those of today, and those that earlier releases wrote."""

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

from sage_aode import DifferentialRing, DifferentialSystem, InputError, aliases, load_answer
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential import texts
from tests.samples import OBJECTS, SAMPLES

STORED = Path(__file__).parent / "stored"
each_sample = pytest.mark.parametrize("name", SAMPLES)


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


def check_whole(loaded):
    assert not hasattr(loaded, "verify") or loaded.verify()
    assert not hasattr(loaded, "conjugates") or loaded.extend(9).verify()
    assert not hasattr(loaded, "singular_solutions") or loaded.singular_solutions().verify()


@each_sample
def test_json_and_pickle_round_trip(name):
    result = SAMPLES[name]()
    for loaded in (load_answer(json.dumps(result.to_json())), pickle.loads(pickle.dumps(result))):
        assert loaded == result and str(loaded) == str(result)
        check_whole(loaded)


@each_sample
def test_what_format_1_stored_still_opens(name):
    """These files stand for users' own, so they are never written again."""
    files = (json.loads(path.read_text()) for path in STORED.glob("format-1*.json"))
    (answer,) = (answers[name] for answers in files if name in answers)
    for loaded in (
        load_answer(answer),
        pickle.loads((STORED / "format-1" / f"{name}.pickle").read_bytes()),
    ):
        assert loaded.to_json() == answer
        check_whole(loaded)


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
    old = pickle.loads((STORED / "format-1-objects" / f"{name}.pickle").read_bytes())
    for loaded in (old, *(pickle.loads(pickle.dumps(value)) for value in (old, fresh))):
        assert str(loaded) == str(fresh)
        if name == "undecided":
            assert loaded.branches == fresh.branches
            loaded = loaded.branches
        else:
            assert loaded == fresh
        check_whole(loaded)
        if name == "general":
            assert str(loaded.singular_solutions()[0]) == "y = 0"


@each_sample
def test_a_pickle_names_one_function_and_needs_no_general_reader(name, own_reader_only):
    result = SAMPLES[name]()
    own_reader_only()
    for value in (result, *(result if isinstance(result, Sequence) else ())):
        assert names_in_pickle(pickle.dumps(value)) == {"solutions.pickles.restored"}
    assert load_answer(result.to_json()) == result


def test_every_name_in_an_old_pickle_has_an_alias():
    named = set().union(*(names_in_pickle(p.read_bytes()) for p in STORED.glob("*/*.pickle")))
    assert named - {"errors.UndecidedError", "solutions.pickles.restored"} == set(aliases._NAMED)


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
