r"""
The leading coefficients and exponents on one face, and the linearization there.

The dominant terms give algebraic equations for the coefficients, and for those exponents that the
face leaves open. They are solved by an algebraic Thomas decomposition, in which the exponents rank
lowest, so that it tells whether they are fixed.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sage.rings.rational_field import QQ

from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Terms,
    convert,
    evaluate,
    names_in,
    partial,
)
from sage_aode.solutions.conjugates import embeddings
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.constants import with_constants
from sage_aode.solvers.local.equations import LocalEquation, falling, falling_slope
from sage_aode.solvers.local.indicial import EXPONENT, Indicial, indicial_determinant
from sage_aode.solvers.local.terms import free_coefficient
from sage_aode.solvers.painleve.faces import Face

# While the equations are solved, these rows of the terms hold what must move along.
_EXPONENTS, _COEFFICIENTS, _MATRIX = "p__", "c__", "K__"


@dataclass(frozen=True)
class Leading:
    """Solutions of the equations of a face; ``older`` has the constants from before."""

    solved: Case
    face: Face
    unknowns: Sequence[str]
    older: Collection[str]

    def on(self, case: Case) -> Leading:
        """Return the same on a piece of the case."""
        return replace(self, solved=case)

    @property
    def exponents(self) -> list[Element]:
        """The exponents, as elements of the field."""
        return [*self.solved.terms[_EXPONENTS].values()]

    @property
    def coefficients(self) -> list[Element]:
        """The coefficients."""
        return [*self.solved.terms[_COEFFICIENTS].values()]

    @cached_property
    def rational(self) -> list[Element] | None:
        """The exponents, if they are all rational numbers."""
        found = [*map(self.solved.field.as_rational, self.exponents)]
        return None if None in found else found

    def vanishing(self) -> frozenset[int]:
        """Return the unknowns at their caps whose coefficient is zero."""
        return frozenset(
            i for i in self.face.capped if self.solved.domain.is_zero(self.coefficients[i])
        )

    def has_free_coefficient(self) -> bool:
        """Tell whether the solutions may have more constants than there were."""
        new = {name for name in self.solved.constants if name not in self.older}
        space = self.solved.domain.space
        bound = {
            str(space.leading_variable(space.lift(f))) for f in self.solved.coefficients.conditions
        }
        return bool(new - bound)

    def case(self) -> Case:
        """Return the case with the new terms, whose exponents must be rational."""
        terms = {u: s for u, s in self.solved.terms.items() if u in self.unknowns}
        new = zip(self.unknowns, self.rational or (), self.coefficients)
        return replace(self.solved, terms=terms).with_terms({u: {p: c} for u, p, c in new})

    def indicial(self) -> Indicial | None:
        """Return the determinant of the linearization, unless it is zero; this may split."""
        entries = self.solved.terms[_MATRIX].items()
        rows = [
            {(j, k): c for (row, j, k), c in entries if row == i} for i in range(len(self.unknowns))
        ]
        return indicial_determinant(rows, self.solved)

    def relations(self) -> list[list[Element]]:
        """Return the affine forms over the rationals that vanish at the exponents."""
        field, size = self.solved.field, len(self.unknowns) + 1
        values = {(i,): p for i, p in enumerate([*self.exponents, field.parent.one()])}
        rows: dict[tuple[int, ...], list[Element]] = {}
        for (i, *monomial), number in field.fraction(values, ["J__"])[0].dict().items():
            for k, c in enumerate(number.list()):
                rows.setdefault((k, *monomial), [QQ(0)] * size)[i] = c
        return kernel(QQ, [*rows.values()], size)

    def above(self, vertex: Sequence[Element]) -> frozenset[int] | None:
        """Return the unknowns that are smaller than some powers, unless one may be larger."""
        region, found = self.face.region.where(self.relations()), set(self.vanishing())
        for i, b in enumerate(vertex):
            form = region.above(i, b)
            if region.where(positive=[[-c for c in form]]):
                return None
            if region.where(positive=[form]):
                if region.where([form]):
                    return None
                found.add(i)
        return frozenset(found)

    def with_zeros(self, unknowns: Collection[int]) -> list[Leading]:
        """Return the solutions on which some coefficients vanish."""
        case = self.solved
        return [*map(self.on, case.where([case.numerator(self.coefficients[i]) for i in unknowns]))]

    def is_on_face(self) -> bool | None:
        """Tell whether the real parts of the exponents meet the region; ``None`` is unknown."""
        region, field = self.face.region, self.solved.field
        if self.rational is not None:
            return region.contains(self.rational)
        names = {name for p in self.exponents for f in field.split(p) for name in names_in(f)}
        relation = field.relation()
        if names == {field.generator} and relation and names_in(relation) == names:
            numbers = field.with_names(())
            values = [numbers.take(p, field) for p in self.exponents]
            return any(
                region.contains([embed(p).real() for p in values])
                for embed in embeddings(numbers)[1]
            )
        # They vary, so it is the rational relations among them that count.
        relations = self.relations()
        if not region.where(relations):
            return False
        dimension = region.size - len(relations)
        plain = not self.solved.coefficients.conditions and relation is None
        affine = all(
            f.total_degree() <= 1 - k for p in self.exponents for k, f in enumerate(field.split(p))
        )
        return (
            True if (dimension == 1 and names - {field.generator}) or (plain and affine) else None
        )


def _with_unknowns(case: Case, unknowns: Sequence[str], face: Face) -> Case:
    """Return the case with constants for the open exponents and for the coefficients."""
    free, forms = face.region.coordinates()
    names = []
    for _ in free:
        case = with_constants(case, ["p"])[0]
        names.append(case.constants[-1])
    values = [*map(case.field.gen, names), case.field.parent.one()]
    exponents = {i: sum(a * v for a, v in zip(form, values)) for i, form in enumerate(forms)}
    case = case.with_terms({_EXPONENTS: exponents, _COEFFICIENTS: {}})
    for i, u in enumerate(unknowns):
        *slopes, exponent = forms[i]
        if any(slopes):
            case, (c,) = with_constants(case, ["c"])
        else:
            case, c = free_coefficient(case, u, exponent)
        case = case.with_terms({_COEFFICIENTS: {i: c}})
    return case


def leading_terms(
    equations: Sequence[LocalEquation], face: Face, logarithms: Collection[int] = ()
) -> list[Leading]:
    """Return the solutions on a face, for which some unknowns may have a logarithm as a factor."""
    older, unknowns = equations[0].case.constants, equations[0].unknowns
    case = _with_unknowns(equations[0].case, unknowns, face)
    ring, field = case.ring(EXPONENT), case.field

    def flat(row: str) -> list[Polynomial]:
        pairs = map(field.split, case.terms[row].values())
        return [convert(top, ring) * ~bottom.lc() for top, bottom in pairs]

    exponents, values, zero = flat(_EXPONENTS), flat(_COEFFICIENTS), []
    matrix: Terms = {}
    for row, (local, points) in enumerate(zip(equations, face.dominant)):
        jets = [(unknowns.index(u), k) for u, k in local.jets]
        at = [
            values[i]
            * (falling_slope(face.caps[i], k) if i in logarithms else falling(exponents[i], k))
            for i, k in jets
        ]
        terms = {m: convert(c, ring) for point in points for m, c in local.points[point].items()}
        zero.append(evaluate(terms, at, ring.zero()))
        entries = dict.fromkeys(range(len(unknowns)), ring.zero())
        for position, (i, k) in enumerate(jets):
            slope = evaluate(partial(terms, position), at, ring.zero())
            entries[i] += slope * falling(exponents[i] + ring(EXPONENT), k)
        for i, f in entries.items():
            matrix |= {(row, i, k): c for (k,), c in field.terms(f, [EXPONENT]).items()}
    nonzero = [c for i, c in enumerate(values) if i not in face.capped]
    case = case.with_terms({_MATRIX: matrix})
    pieces = (
        piece
        for start in case.where_not([*map(case.domain.space.lift, nonzero)])
        for piece in start.where(zero, pruned=True)
    )
    found = [Leading(piece, face, unknowns, older) for piece in pieces]
    return [leading for leading in found if leading.is_on_face() is not False]
