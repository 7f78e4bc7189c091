"""Each record of the catalogue against mpmath, and its fields against one another."""

import mpmath
import pytest
import sympy
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_double import CDF
from sage.rings.rational_field import QQ

from sage_aode import DifferentialSystem, InputError, load_answer
from sage_aode.algebra.symbolic import symbolic_ring
from sage_aode.formulas.balls import Point
from sage_aode.formulas.export import to_symbolic, to_sympy
from sage_aode.formulas.rules import own_calls, rule
from sage_aode.functions import CATALOGUE
from sage_aode.functions.hypergeometric import generalized
from sage_aode.functions.record import FunctionRecord

BALLS = ComplexBallField(200)
POINTS = [0.375 + 0.25j, -0.625 + 0.5j, -1.5 - 0.75j, 1.25 - 0.125j]  # one in each quadrant
CONSTANTS = {"a": 0.75, "b": 0.375, "n": 0.625, "m": -0.25, "g2": 0.5, "g3": -0.25}
CONSTANTS |= {"a1": 0.75, "a2": -0.375, "a3": 1.125, "b1": 0.625, "b2": 1.5, "b3": -0.25}
SHAPES = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (0, 2), (2, 2), (1, 3)]
RECORDS = [*CATALOGUE.values(), *(generalized(p, q) for p, q in SHAPES)]
X = sympy.Symbol("x")


def weierstrass(z, g2, g3):
    """Return the function by Jacobi's sn (Abramowitz and Stegun, 18.9.11)."""
    e1, e2, e3 = mpmath.polyroots([4, 0, -g2, -g3], extraprec=200)
    sn = mpmath.ellipfun("sn", z * mpmath.sqrt(e1 - e3), m=(e2 - e3) / (e1 - e3))
    return e3 + (e1 - e3) / sn**2


# The functions that mpmath lacks, or has under another name.
REFERENCES = {
    "Ei": mpmath.ei,
    "sin_integral": mpmath.si,
    "cos_integral": mpmath.ci,
    "lambert_w": mpmath.lambertw,
    "airy_ai": mpmath.airyai,
    "airy_bi": mpmath.airybi,
    "airy_ai_prime": lambda z: mpmath.airyai(z, derivative=1),
    "airy_bi_prime": lambda z: mpmath.airybi(z, derivative=1),
    **{f"bessel_{k}": getattr(mpmath, f"bessel{k.lower()}") for k in "JYIK"},
    "hypergeometric_M": mpmath.hyp1f1,
    "hypergeometric_U": mpmath.hyperu,
    "legendre_P": lambda n, z: mpmath.legenp(n, 0, z),
    "legendre_Q": lambda n, z: mpmath.legenq(n, 0, z),
    "gen_legendre_P": mpmath.legenp,
    "gen_legendre_Q": mpmath.legenq,
    **{f"jacobi_{k}": mpmath.ellipfun(k) for k in ("sn", "cn", "dn")},
    "elliptic_f": mpmath.ellipf,
    "elliptic_e": mpmath.ellipe,
    "elliptic_kc": mpmath.ellipk,
    "wp": weierstrass,
    "wp_prime": lambda z, g2, g3: mpmath.diff(lambda t: weierstrass(t, g2, g3), z),
}


def reference(record):
    if record.has_lists:
        return lambda *arguments: mpmath.hyper(*record.lists(arguments))
    return REFERENCES.get(record.name) or getattr(mpmath, record.name)


def records(test=lambda record: True):
    return pytest.mark.parametrize(
        "record", [*filter(test, RECORDS)], ids=lambda record: record.name
    )


def arguments(record, z):
    return [z if name == "z" else CONSTANTS[name] for name in record.arguments]


def ball(z):
    return BALLS(z.real, z.imag)


def at(record, text, z, **others):
    """Return a formula of a record as a complex number."""
    values = dict(zip(record.arguments, arguments(record, z))) | others
    return complex(Point(BALLS, {name: ball(v) for name, v in values.items()})(rule(record, text)))


def wanted(record, z):
    return complex(reference(record)(*arguments(record, z)))


def close(value):
    return pytest.approx(complex(value), rel=1e-11, abs=1e-12)


@pytest.fixture(autouse=True)
def thirty_digits():
    with mpmath.workdps(30):
        yield


@records()
def test_the_ball_has_the_principal_value(record):
    for z in POINTS:
        assert complex(record.ball(*map(ball, arguments(record, z)))) == close(wanted(record, z))


@records()
def test_each_derivative_is_the_numerical_one(record):
    for z in POINTS:
        for k, text in enumerate(record.derivatives):
            orders = [int(j == k) for j in range(len(record.arguments))]
            if text is not None:
                slope = mpmath.diff(reference(record), arguments(record, z), orders)
                assert at(record, text, z) == close(slope)


def call_of(record, name, z):
    """Return a call in the input, with numbers for the indices."""
    return f"{name}({', '.join(map(str, arguments(record, z)))})"


@records(lambda record: record.spellings and record.name != "gamma")
def test_the_series_is_taylors_under_each_spelling(record):
    calls = [call_of(record, name, "x^2 + x + 1/3") for name in record.spellings]
    systems = [DifferentialSystem(f"y = {call}") for call in calls]
    assert all(system == systems[0] for system in systems)
    ((series,),) = (branch.to_sympy() for branch in systems[0].power_series_solutions(order=4))
    found = [series["y"].diff(X, k).subs(X, 0).evalf(30) / mpmath.factorial(k) for k in range(4)]
    if record.name == "acosh":  # the point is on its cut, where the upper side counts
        taylor = mpmath.taylor(lambda t: 1j * mpmath.acos(t * t + t + mpmath.mpf(1) / 3), 0, 3)
    else:
        taylor = mpmath.taylor(
            lambda t: reference(record)(*arguments(record, t * t + t + mpmath.mpf(1) / 3)), 0, 3
        )
    assert [*map(complex, found)] == [*map(close, taylor)]


@pytest.mark.parametrize(
    ("call", "plain"),
    [
        ("ArcTan[x]", "atan(x)"),
        ("ExpIntegralEi[x]", "Ei(x)"),
        ("SinIntegral[x]", "sin_integral(x)"),
        ("ProductLog[x]", "lambert_w(x)"),
        (r"\operatorname{Ci}{\left(x \right)}", "cos_integral(x)"),
    ],
)
def test_the_calls_of_other_languages_are_read(call, plain):
    assert DifferentialSystem(f"y' = {call}") == DifferentialSystem(f"y' = {plain}")


@pytest.mark.parametrize("call", ["atan(y, x)", "Ei(1, x)", "LambertW(-1, x)", "Erf[0, x]"])
def test_a_further_argument_is_refused(call):
    with pytest.raises(InputError, match="is not read; only"):
        DifferentialSystem(f"y' = {call}")


def test_a_short_name_may_be_an_unknown_or_a_parameter():
    system = DifferentialSystem("Si'(t) = Ei*Ci(t), Ci'(t) = Si(t)")
    assert (set(system.unknowns()), system.parameters()) == ({"Ci", "Si"}, ("Ei",))


@records(lambda record: record.maclaurin or (record.indexed_maclaurin and record.shape))
def test_maclaurins_coefficients_sum_to_the_function(record):
    z = QQ((1, 8))
    indices = [*map(QQ, arguments(record, z)[:-1])]
    coefficient = record.maclaurin or record.indexed_maclaurin
    total = sum(coefficient(k, *indices) * z**k for k in range(40))
    assert complex(total) == close(wanted(record, 0.125))


@records(lambda record: record.name not in ("power", "gamma"))
def test_both_exports_have_its_value_and_its_derivative(record):
    call, z = own_calls(record)[0], POINTS[0]
    values = dict(zip(record.arguments, arguments(record, z)))
    slope = at(record, record.derivatives[record.main], z)
    ring = symbolic_ring()
    in_sage, numbers = to_symbolic(call, ring.symbol), {k: CDF(v) for k, v in values.items()}
    assert complex(in_sage.subs(**numbers).n()) == close(wanted(record, z))
    assert complex(in_sage.diff(ring.symbol("z")).subs(**numbers).n()) == close(slope)
    in_sympy = to_sympy(call, sympy.Symbol)
    if record.sympy is None and record.as_hypergeometric is None:
        assert in_sympy.func == sympy.Function(record.name)
    else:
        assert complex(in_sympy.subs(values).n(20)) == close(wanted(record, z))
        assert complex(in_sympy.diff("z").subs(values).n(20)) == close(slope)


@records(lambda record: record.spellings and not record.definition and record.name != "gamma")
def test_a_system_comes_back_from_its_exports(record):
    system = DifferentialSystem("y' = " + call_of(record, record.name, "x + y"))
    assert DifferentialSystem(system.to_symbolic()) == system
    assert record.as_hypergeometric or DifferentialSystem(system.to_sympy()) == system


@records()
def test_the_identities_hold(record):
    for z in POINTS:
        w = wanted(record, z)
        identities = {
            record.definition: w,
            record.logarithms: w,
            record.contiguity
            and record.contiguity.reflection
            and record.contiguity.reflection.value: w,
            record.square: w * w,
            record.exponential: mpmath.exp(w),
            **dict(zip(record.circle or (), (mpmath.sin(w), mpmath.cos(w)))),
        }
        for text in filter(None, identities):
            assert at(record, text, z) == close(identities[text])
        assert not record.parity or wanted(record, -z) == close(record.parity * w)
        assert not record.inverse or at(record, record.inverse, w) == close(z)


def member(record, start, k):
    raised = [u + k * step for u, step in zip(start, record.contiguity.step)]
    return complex(reference(record)(*(u if u.imag else u.real for u in raised)))


@records(lambda record: record.contiguity)
def test_the_recurrence_holds_and_starts_with_its_closed_forms(record):
    for z in POINTS:
        row = [at(record, text, z) for text in record.contiguity.recurrence]
        terms = [c * member(record, arguments(record, z), k) for k, c in enumerate(row)]
        assert sum(terms[1:]) == close(-terms[0])
    for z in [*POINTS, -1.5 + 0j, 1.5 + 0j]:
        for texts, members in record.contiguity.closed_forms.items():
            start = [at(record, text, z) for text in texts]
            for k, text in enumerate(members):
                assert at(record, text, z) == close(member(record, start, k))


@records(lambda record: record.wronskians)
def test_the_wronskians_hold(record):
    for z in POINTS:
        for _, form, value in record.wronskians:
            assert at(record, form, z) == close(at(record, value, z))


@records(lambda record: record.values)
def test_the_special_values_are_limits(record):
    for point, value in record.values.items():
        limit = wanted(record, at(record, point, 1) + 1e-14)
        if value is None:
            assert abs(limit) > 1e20
        else:
            assert at(record, value, 1) == pytest.approx(limit, abs=1e-6)


@records(lambda record: record.inverts)
def test_an_inverse_circular_function_gives_back_an_acute_angle(record):
    angle = {"t": 0.5, "s": float(mpmath.sin(0.5)), "c": float(mpmath.cos(0.5))}
    for argument, value in record.inverts.items():
        assert at(record, value, 1, **angle) == close(
            wanted(record, at(record, argument, 1, **angle))
        )


@records(lambda record: record.period and record.branch_points == ("z",))
def test_a_turn_around_the_branch_point_adds_the_period(record):
    path = [BALLS(QQ((k, 8))).exppii() / 2 for k in range(17)]
    w = record.ball(path[0])
    for before, after in zip(path, path[1:]):
        w = record.continuation(after, before, w)
    assert complex(w) == close(wanted(record, 0.5) + at(record, record.period, 1))


@pytest.fixture
def angle(monkeypatch):
    """Add a function of two arguments by its record alone."""
    record = FunctionRecord(
        "angle",
        arguments=("z", "w"),
        derivatives=("w/(z^2 + w^2)", "-z/(z^2 + w^2)"),
        ball=lambda z, w: (z / w).arctan(),
        spellings=("angle",),
        sympy="atan2",
    )
    monkeypatch.setitem(CATALOGUE, "angle", record)


def test_a_new_record_is_read_and_has_the_chain_rule_in_both_arguments(angle):
    found = DifferentialSystem("y = angle(x + 1, x^2 + 2)").power_series_solutions(order=4)
    assert found.verify() and load_answer(found.to_json()) == found
    series = sympy.series(sympy.atan((X + 1) / (X**2 + 2)), X, 0, 4).removeO()
    assert sympy.expand(found[0].to_sympy()[0]["y"] - series) == 0


def test_a_new_record_is_solved_with(angle):
    (form,) = DifferentialSystem("y' = angle(x, 1 - x)", unknowns="y").solve()
    slope = form.to_sympy()[0].rhs.diff(X)
    assert form.verify() and complex(slope.subs(X, 0.25)) == close(mpmath.atan2(0.25, 0.75))
