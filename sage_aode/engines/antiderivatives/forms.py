r"""
Potentials of closed forms `A\,du + B\,dv`.

One coefficient is integrated, and what remains of the form then has the other variable alone.
If a rest has both variables and a hyperexponential factor, the form should be exact up to one that
comes from a function `z` of them (T. Combot, *Symbolic integration of hyperexponential 1-forms*).
Then `z` is tried as a coordinate. Failing that, the potential is an integral along a path with one
corner.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

from sage_aode.engines.antiderivatives.hermite import poles_of
from sage_aode.engines.antiderivatives.hyperexponential import kernel_of, rational_residue
from sage_aode.engines.antiderivatives.inner_functions import (
    inner_functions,
    of_hyperexponential,
    varying_factors,
)
from sage_aode.engines.antiderivatives.rules import antiderivative, indefinite_integral
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import Substitution, derivative, substituted, value_or_none
from sage_aode.formulas.division import polynomial_part
from sage_aode.formulas.elementary import SMALL_VALUES
from sage_aode.formulas.elements import Function

Form = dict[Function, Function]  # the coefficient of each differential


class _Attempt(NamedTuple):
    """A potential if one was found, and the rest of the coefficient that was integrated first."""

    potential: Function | None
    rest: Function


def _free_of(f: Function, v: Function) -> Function | None:
    """Return an element that does not depend on a variable, written without it."""
    if v.generator not in f.variables:
        return f
    if derivative(f, v):
        return None
    values = (value_or_none(f, {v: k}) for k in SMALL_VALUES)
    return next((value for value in values if value == f), None)


def _iterated_integral(form: Form, v: Function, u: Function) -> _Attempt:
    """Integrate over ``v``, then over ``u``. A rest must be a product of functions of each."""
    tower = v.tower
    if u.generator not in form[v].variables:
        integral, rest = indefinite_integral(form[v], v), tower.zero()
    else:
        integral, rest = antiderivative(form[v], v)
        if any({u.generator, v.generator} <= f.variables for f, _ in rest.factors):
            return _Attempt(None, rest)
        integral += tower.integral(rest, v)
    other = _free_of(form[u] - derivative(integral, u), v)
    return _Attempt(None if other is None else integral + indefinite_integral(other, u), rest)


def _is_logarithmic_derivative(f: Function, u: Function) -> bool:
    """Tell whether an element is `r'/r` for a rational `r`, by its poles and residues."""
    poles = poles_of(f, u)
    if not f.is_rational_in(u) or any(order > 1 for _, order in poles) or polynomial_part(f, u):
        return False
    residues = (rational_residue(f, p, u) for p, _ in poles)
    return all(q is not None and q.is_integer() for q in residues)


def _pullback(form: Form, v: Function, value: Function, z: Function) -> Form:
    """Return a form with a value for ``v``, in the other variable and ``z``."""
    (u,) = (w for w in form if w != v)
    a, b = map(Substitution({v: value}), (form[u], form[v]))
    return {u: a + b * derivative(value, u), z: b * derivative(value, z)}


def _composition(f: Function, z: Function, new: Function) -> Function:
    """Put a function for ``z``, and keep each radical whole, on the branch of the integrand."""
    tower, values = z.tower, {z: new}
    for g in sorted(f.reach):
        if g.kind == "root" and z.generator in g.variables:
            values[tower.of(g)] = tower.whole_root(substituted(g.arguments[0], values), g.degree)
    return substituted(f, values)


def _constants(f: Function) -> list[Function]:
    return [f.tower.of(g) for g in f.reach if not g.variables]


class _NewCoordinate:
    """The search for a coordinate `z` that removes a ``rest`` with both variables from a form."""

    def __init__(self, form: Form, rest: Function) -> None:
        self.form, self.rest, self.tower = form, rest, rest.tower
        self.z = self.tower.spare("z", form.values())
        self.h = self.tower.product(
            (f, e)
            for f, e in varying_factors(rest).items()
            if f.is_generator() and f.generator.kind in ("exp", "root")
        )
        self.shell = {w: a / self.h for w, a in form.items()}
        self.kernel = {w: kernel_of(self.h, w) for w in form}
        coefficients = [*self.shell.values(), *self.kernel.values()]
        self.is_hyperexponential = all(f.is_rational_in(w) for f in coefficients for w in form)

    def _candidates(self) -> Iterator[Function]:
        if self.is_hyperexponential:
            yield from of_hyperexponential(self.h, [*self.form])
            return
        for g in sorted(self.rest.reach):
            if len(g.variables) > 1:
                yield from inner_functions(varying_factors(g.arguments[0]), [*self.form])

    def _form_in(self, u: Function, v: Function, value: Function) -> Form | None:
        """Return a constant multiple of the form in ``u`` and `z`, where ``v`` has a value.

        A hyperexponential factor is rebuilt from its kernel, and must be rational in ``u``.
        """
        if not self.is_hyperexponential:
            return _pullback(self.form, v, value, self.z)
        kernel = _pullback(self.kernel, v, value, self.z)
        if not _is_logarithmic_derivative(kernel[u], u):
            return None
        if (log_h := _iterated_integral(kernel, u, self.z).potential) is None:
            return None
        h = self.tower.exp(log_h)
        return {w: h * a for w, a in _pullback(self.shell, v, value, self.z).items()}

    def _potential_by(self, new: Function, u: Function, v: Function) -> Function | None:
        """Return a potential by the coordinates ``u`` and ``new``, if ``v`` is rational in them."""
        tower, z = self.tower, self.z
        row = (new - z).numerator().coefficients(v)
        if len(row) != 2 or not new.is_rational_in(v):
            return None
        kept = _constants(self.rest) if self.is_hyperexponential else [self.rest]
        with suppress(Undefined), tower.reusing_only(*kept):
            form = self._form_in(u, v, -row[0] / row[1])
            if form is not None and (found := _iterated_integral(form, u, z).potential) is not None:
                with tower.reusing_only(*_constants(found)):
                    return _composition(found, z, new)
        return None

    def potential(self) -> Function | None:
        """Return a constant multiple of a potential, by the first candidate that gives one."""
        for new in (f for f in self._candidates() if len(f.variables) > 1):
            for v, u in permutations(self.form):
                if (found := self._potential_by(new, u, v)) is not None:
                    return found
        return None


def _along_path(form: Form, v: Function, u: Function) -> Function | None:
    """Integrate over ``u`` at a fixed ``v``, where no radical branches, and then over ``v``."""
    tower = v.tower
    integral, rest = antiderivative(form[v], v)
    other = form[u] - derivative(integral, u)
    if any(g.kind == "alpha" and g.variables for g in rest.reach):
        return None
    radicands = [g.arguments[0] for g in rest.algebraic() if g.kind == "root"]
    for start in map(tower, SMALL_VALUES):
        on_line, at_corner = value_or_none(other, {v: start}), value_or_none(rest, {v: start})
        if on_line is None or at_corner is None:
            continue
        if all(value_or_none(radicand, {v: start}) for radicand in radicands):
            return integral + tower.definite(rest, v, start) + indefinite_integral(on_line, u)
    return None


def _complexity(f: Function) -> tuple[int, int]:
    return sum(g.kind == "integral" for g in f.reach), f.total_weight()


def potential(form: Form, *, scaled: bool = False) -> Function | None:
    r"""
    Return a function whose differential is a closed form, if it can be written.

    If it may be ``scaled``, a constant multiple will do.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.forms import potential
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy"); show = Display(T)
        sage: show(potential({x: -y/(x^2 + y^2), y: x/(x^2 + y^2)}))
        atan(y/x)
    """
    u, v = form
    orders = (v, u), (u, v)
    known = form[u].reach | form[v].reach
    attempts = []
    for order in orders:
        attempts.append(_iterated_integral(form, *order))
        if (found := attempts[-1].potential) is not None:
            added = [g for g in found.reach - known if g.variables]
            if not any(g.kind in ("integral", "root") for g in added):
                return found
    potentials = [found for found, _ in attempts if found is not None]
    if not potentials and scaled and attempts[0].rest:
        found = _NewCoordinate(form, attempts[0].rest).potential()
        if found is not None:
            return found
    if not potentials:
        potentials = [found for order in orders if (found := _along_path(form, *order))]
    return min(potentials, key=_complexity, default=None)
