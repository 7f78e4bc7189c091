r"""
The functions of the catalogue in a tower.

A function with a definition is written by that. Exponentials, logarithms, sines and cosines go to
the methods of a subclass, which looks for their relations by the structure theorems, and has a
policy on branches. Any other function is a generator, unless its record has its value.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from sage_aode.errors import Undefined
from sage_aode.formulas.contiguous import Families, degenerate_series
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.rules import other_functions, own_calls, rule
from sage_aode.formulas.towers import Tower
from sage_aode.formulas.trees import Tree
from sage_aode.functions import CATALOGUE
from sage_aode.functions.record import FunctionRecord

Pair = tuple[Function, Function]  # a sine and a cosine
Arguments = tuple[Function, ...]


class Transcendental(Tower):
    r"""
    A tower that reads formulas.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: T.function("erf", -x) == -T.function("erf", x)
        True
        sage: T.function("cosh", T.log(x)) == (x + 1/x)/2
        True
    """

    def exp(self, u: Function) -> Function:
        """Return the exponential."""
        raise NotImplementedError

    def log(self, g: Function) -> Function:
        """Return the logarithm."""
        raise NotImplementedError

    def circle(self, u: Function) -> Pair:
        """Return the sine and the cosine."""
        raise NotImplementedError

    def root(self, g: Function, exponent: Any) -> Function:
        """Return a power with a rational exponent."""
        raise NotImplementedError

    def power(self, g: Function, exponent: Function) -> Function:
        """Return any power."""
        raise NotImplementedError

    def function(self, name: str, *arguments: Function) -> Function:
        """Return the value of a function of the catalogue."""
        record = CATALOGUE[name]
        if record.definition is not None:
            return self.by_rule(record, record.definition, arguments)
        if name == "exp":
            return self.exp(*arguments)
        if name == "log":
            return self.log(*arguments)
        if name in ("sin", "cos"):
            sine, cosine = self.circle(*arguments)
            return sine if name == "sin" else cosine
        return self._by_record(record, arguments)

    def _by_record(self, record: FunctionRecord, arguments: Arguments) -> Function:
        """Return a function of which only its record says how it depends on others."""
        for name, derivative, u in zip(record.arguments, record.derivatives, arguments):
            if derivative is None and u.variables:
                raise Undefined(f"the argument {name} of {record.name} must be constant")
        if (value := self._special_case(record, arguments)) is not None:
            return value
        z = arguments[record.main]
        if not z.variables and (value := self._known_value(record, arguments)) is not None:
            return value
        if (value := self._undone(record, arguments)) is not None:
            return value
        parity = record.parity_at([u.number() for u in arguments])
        if parity and is_negative(z):
            opposite = (*arguments[: record.main], -z, *arguments[record.main + 1 :])
            return self.generator_for(record, opposite) * int(parity)
        return self.generator_for(record, arguments)

    def _special_case(self, record: FunctionRecord, arguments: Arguments) -> Function | None:
        """Return the value at indices for which the function is a simpler one, or has none."""
        if record.shape and (value := degenerate_series(record, arguments)) is not None:
            return value
        for tests, text in record.cases:
            numbers = ((self.by_rule(record, f, arguments).number(), tests[f]) for f in tests)
            if all(q is not None and test(q) for q, test in numbers):
                if text is None:
                    raise Undefined(f"{record.name} has no value there")
                return self.by_rule(record, text, arguments)
        return None

    def _known_value(self, record: FunctionRecord, arguments: Arguments) -> Function | None:
        """Return the value at a constant `z`, if the record has it. A singular point has none."""
        z, message = arguments[record.main], f"{record.name} has no value there"
        for point, value in record.values.items():
            z0 = self.by_rule(record, point, arguments)
            is_opposite = record.parity and z0 and self.is_zero(z + z0)
            if is_opposite or self.is_zero(z - z0):
                if value is None:
                    raise Undefined(message)
                sign = int(record.parity) if is_opposite else 1
                return self.by_rule(record, value, arguments) * sign
        if self.is_branch_point(record, arguments):
            raise Undefined(message)
        return None

    def _undone(self, record: FunctionRecord, arguments: Arguments) -> Function | None:
        """Return the value where `z` is the function that this one undoes, or its opposite."""
        if record.undoes is None:
            return None
        (inner, value), (z, *others) = record.undoes, arguments
        for g in z.generators:
            is_inverse = g.kind == inner and [*g.arguments[1:]] == others
            if is_inverse and z in (self.of(g), -self.of(g)):
                sign = 1 if z == self.of(g) else int(record.parity)
                return self.by_rule(record, value, g.arguments) * sign
        return None

    def is_branch_point(self, record: FunctionRecord, arguments: Arguments) -> bool:
        """Tell whether constant arguments are shown to be a branch point of a function."""
        formulas = record.branch_points_at([u.number() for u in arguments])
        return any(self.is_zero(self.by_rule(record, f, arguments)) for f in formulas)

    @cached_property
    def families(self) -> Families:
        """The contiguous functions."""
        return Families(self)

    def generator_for(self, record: FunctionRecord, arguments: Arguments) -> Function:
        """Return a function as a generator, which is adjoined together with its companions.

        One with a recurrence may be a combination of the generators of its family instead.
        """
        if record.given:  # its derivatives are adjoined when they are asked for
            return self.applied(record.name, *arguments)
        if record.contiguity:
            return self.families.value(record, arguments)
        for position, derivative in enumerate(record.derivatives):
            key = record.name, arguments, position
            if not derivative or not arguments[position].variables or key in self._early_slopes:
                continue
            if self._needs_early_slope(other_functions(record, derivative)):
                self._early_slopes[key] = self.by_rule(record, derivative, arguments)
        found, members = {}, [record, *(CATALOGUE[name] for name in record.companions)]
        for member in sorted(members, key=lambda r: bool(r.square)):
            square = member.square and self.by_rule(member, member.square, arguments)
            row = [-square, self(0), self(1)] if isinstance(square, Function) else []
            found[member.name] = self.applied(member.name, *arguments, row=row)
        return found[record.name]

    def _needs_early_slope(self, others: Sequence[Tree]) -> bool:
        """Tell whether a derivative with these ``others`` is computed before its function is there.

        A later exponential or sine is compared with the earlier ones by differentiation, which
        would ask for this very derivative.
        """
        return any(part.is_call() for part in others)

    @cached_property
    def _early_slopes(self) -> dict[tuple[str, Arguments, int], Function]:
        return {}

    def slope(self, g: Generator, position: int) -> Function:
        """Return the partial derivative of a function by one of its arguments."""
        if (found := self._early_slopes.get((g.kind, g.arguments, position))) is not None:
            return found
        record = CATALOGUE[g.kind]
        derivative = record.derivatives[position]
        assert derivative is not None
        return self.by_rule(record, derivative, g.arguments, own=self.of(g))

    def by_rule(
        self, record: FunctionRecord, text: str, arguments: Arguments, own: Function | None = None
    ) -> Function:
        """Return a formula of a record, in which the function itself has the value ``own``."""
        itself, *companions = own_calls(record)
        wanted = [tree for tree in companions if tree in rule(record, text).walk()]
        known = {tree: self.applied(tree.head, *arguments) for tree in wanted}
        if own is not None:
            known[itself] = own
        return self._read(rule(record, text), dict(zip(record.arguments, arguments)), known)

    def read(self, tree: Tree, scope: Mapping[str, Function]) -> Function:
        """Return the value of a formula; names outside the ``scope`` are constant symbols."""
        return self._read(tree, scope, {})

    def _read(
        self, tree: Tree, scope: Mapping[str, Function], known: dict[Tree, Function]
    ) -> Function:
        head, parts = tree.head, tree.parts
        if head == "number":
            return self(parts[0])
        if head == "I":
            return self.power(self(-1), self(1) / 2)
        if head == "name":
            return scope[parts[0]] if parts[0] in scope else self.constant(parts[0])
        if tree in known:
            return known[tree]
        values = [self._read(part, scope, known) for part in parts]
        if head == "+":
            return self.total(values)
        if head == "*":
            return self.product((f, 1) for f in values)
        known[tree] = self.power(*values) if head == "^" else self.function(head, *values)
        return known[tree]
