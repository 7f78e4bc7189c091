r"""
The special functions of linear equations in the input.

Each function that the user wrote gets a variable of its own, and is not rewritten by a recurrence,
which would put `z` below the line and spoil its series at zero. It comes with as many contiguous
functions as its differential equation has order. The slopes of all of them are then rational in
these variables.
"""

from __future__ import annotations

from dataclasses import replace

from sage_aode.differential.definitions import Definitions
from sage_aode.errors import InputError
from sage_aode.formulas.contiguous import Family
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.transcendental import Arguments
from sage_aode.functions import CATALOGUE
from sage_aode.functions.record import FunctionRecord
from sage_aode.reading.functions.independence import IndependentTower


class SpecialTower(IndependentTower):
    r"""
    A tower of the input that also defines the functions with a recurrence.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = bessel_J(n, x)").definitions()
        {'f': 'bessel_J(n, x)', 'f_1': 'bessel_J(n + 1, x)'}
    """

    _family: Family | None = None  # the one whose slopes are being written

    def _known_value(self, record: FunctionRecord, arguments: Arguments) -> Function | None:
        """Return the value at a constant; one of Airy's is shorter as it is than by ``gamma``."""
        is_airys = record.solves_linear_equation and record.companions
        return None if is_airys else super()._known_value(record, arguments)

    def generator_for(self, record: FunctionRecord, arguments: Arguments) -> Function:
        """Return a function as a variable, or by its closed form at an integer index.

        Those at other indices have `\\sqrt\\pi`, which in an equation would stand for either root.
        """
        if record.contiguity is None:
            return super().generator_for(record, arguments)
        if record.shape and record.shape[0] > record.shape[1] + 1:
            raise InputError("this hypergeometric series diverges")
        family = self._family
        if family and family.record is record and (k := family.position(arguments)) is not None:
            return family.member(k)
        first = arguments[0].number()
        if first is not None and first.is_integer():
            closed_form = self.families.member(record, arguments)
            if closed_form is not None:
                return closed_form
        w = self.applied(record.name, *arguments)
        if w.variables and not self._has_slope(w.generator):
            self._define_slopes(record, arguments)
        return w

    def _has_slope(self, g: Generator) -> bool:
        return (g.kind, g.arguments, CATALOGUE[g.kind].main) in self._early_slopes

    def _define_slopes(self, record: FunctionRecord, arguments: Arguments) -> None:
        """Define the neighbours of a function, and the slopes of all that have none yet.

        They lie above it, but an integer order goes towards zero, where it is most familiar.
        """
        family = self._family = Family(self, record, arguments)
        order = record.integer_order([u.number() for u in arguments])
        family.member(-1 if order and order > 0 else family.contiguity.order - 1)
        while waiting := [
            g for g in self.known(record.name) if g.variables and not self._has_slope(g)
        ]:
            self._define_slope(record, waiting[0])
        self._family = None

    def _define_slope(self, record: FunctionRecord, g: Generator) -> None:
        formula = record.derivatives[record.main]
        assert formula is not None
        slope = self.by_rule(record, formula, g.arguments, own=self.of(g))
        self._early_slopes[g.kind, g.arguments, record.main] = slope
        slopes = tuple(self.sides(slope) if text else None for text in record.derivatives)
        items = (replace(d, slopes=slopes) if d.variable == g.name else d for d in self.definitions)
        self.definitions = Definitions(tuple(items))
