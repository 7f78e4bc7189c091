r"""
The algebraic and the rational solutions of an autonomous system, for all values of some parameters.

A Thomas decomposition with the parameters as constant unknowns gives the simple systems. Each is
solved at generic values of its parameters. That answer holds while its formulas are defined, its
curves keep their shape, and no `dy/y'` becomes exact; the other values are treated likewise.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from sage_aode.algebra.bases import Basis
from sage_aode.algebra.factoring.absolute import absolute_factor
from sage_aode.algebra.factoring.bivariate import factors
from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Polynomial,
    by_monomials,
    coefficients,
    convert,
    flat_ring,
    leading_coefficient,
    names_in,
    primitive,
    substitute_fraction,
)
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.curves.degenerations import degenerations, exactness
from sage_aode.differential.jets import jet_name
from sage_aode.differential.problem import Problem
from sage_aode.differential.special import Promotion
from sage_aode.differential.statement import Statement
from sage_aode.errors import UnsupportedError
from sage_aode.solutions.families import Families, Family, family_variables, leader
from sage_aode.solvers.algebraic.assembly import chain_over
from sage_aode.solvers.algebraic.first_order import minimal_polynomial
from sage_aode.solvers.algebraic.rational import rational_solutions
from sage_aode.solvers.algebraic.solver import algebraic_solutions
from sage_aode.solvers.algebraic.towers import AlgebraicTower
from sage_aode.solvers.components import Component, components, is_solvable, unsupported
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.covers import Generic, cover
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part


def _parts(problem: Problem, promotion: Promotion) -> Iterator[tuple[Problem, Part]]:
    """Yield the conditions and the members of each simple system."""
    for whole in decompose(promotion.problem(problem)):
        conditions, members = promotion.split(whole)
        part = Part(**vars(members))
        if part.equations and not is_solvable(part):
            raise unsupported(part)
        yield conditions, part


def _pieces(problem: Statement) -> Iterator[tuple[Problem, Problem]]:
    """Yield them with the constant solutions apart, which need fewer cases."""
    promotion = Promotion(problem.signature, problem.special)
    y, *others = problem.signature.unknowns
    if not others and problem.orders().get(y):
        slope = [problem.space.jet(y, 1)]
        yield from _parts(problem.plus(slope), promotion)
        for conditions, part in _parts(problem.plus([], slope), promotion):
            # Where the equations vanish, any function will do.
            moving = part.bare().plus([], [part.space.jet(y, 1)])
            yield (
                conditions,
                moving if part.equations else problem.bare().with_members([], problem.inequations),
            )
        return
    for conditions, part in _parts(problem, promotion):
        if (component := Component(part)).differential is None:
            yield conditions, part.bare()
        else:
            slope = part.space.jet(component.unknown or "", 1)
            yield conditions, part.bare().plus([], [slope])
            resting = conditions.plus(part.equations, part.inequations).plus([slope])
            yield from _parts(resting, promotion)


def _witness(f: Polynomial, field: Field, parameters: Sequence[str]) -> Polynomial:
    """Return a polynomial in the parameters off whose zeros another does not vanish identically."""
    f = field.norm(f)
    others = [name for name in f.parent().variable_names() if name not in parameters]
    own = ("W__", *parameters)  # a ring needs a variable
    whole, ring = (flat_ring(f.base_ring(), names) for names in ((*others, *own), own))
    rows = by_monomials(convert(f, whole), ring)
    return min(rows.values(), key=lambda g: (g.total_degree(), g.number_of_terms()))


def _critical(system: Statement, families: Families) -> Iterator[Polynomial]:
    """Yield polynomials in the parameters off whose zeros some families are all."""
    parameters, x = system.signature.parameters, system.signature.variable
    for family in families:
        initials = [leading_coefficient(f, f.parent()(leader(f))) for f in family._equations]
        for f in (*initials, *family._inequations):
            yield _witness(f, family._field, parameters)
    for component in components(system):
        for point in component.prefix_points() if component.unknown else ():
            field, y, p = point.field, *(jet_name(component.unknown or "", k) for k in (0, 1))
            if component.differential is not None:
                curves = [g for g, _ in factors(field, point.terms(component.differential, [p, y]))]
                for extension, curve in (absolute_factor(field, g) for g in curves if len(g) > 1):
                    if minimal_polynomial(extension.field, curve) is None:
                        yield from filter(None, [exactness(extension.field, curve)])
                yield from degenerations(field, curves)
            elif families._task == "rational" and component.tail:
                tail = chain_over(point, component.tail, family_variables(system.signature))
                tower = AlgebraicTower(field, y, tail)
                yield from degenerations(
                    field, [field.terms(tower.eliminant(z), [z, y]) for z in tower.names]
                )
    for family in algebraic_solutions(system) if families._task == "rational" else ():
        if family._shift:  # a later unknown may become rational
            field = family._field.with_names(parameters)
            moving = ((u, f) for u, f in family._minimal.items() if x in names_in(f))
            yield from degenerations(field, [field.terms(f, [jet_name(u), x]) for u, f in moving])


def _demoted(
    problem: Statement, family: Family, bound: Sequence[str]
) -> tuple[Family, list[Polynomial]]:
    """Return a family whose first unknowns are parameters again, and where that is not defined."""
    old, basis, variables = family._field, Basis(family._field), family_variables(problem.signature)
    rows = (coefficients(f, f.parent()(leader(f))) for f in family._equations)
    conditions = [basis.adjoin(name, -old.quotient((b, a))) for name, (b, a) in zip(bound, rows)]
    alpha = None if old.modulus is None else basis.written(old.parent.gen())
    relation = (
        [basis.adjoin(old.generator, old.parent.gen())]
        if old.modulus is not None and not alpha
        else []
    )
    ring = flat_ring(old.numbers, (*variables, old.generator, *bound[::-1], *old.names))
    ranked, chain = (
        RankedRing(ring, ring.ngens()),
        [convert(f, ring) for f in (*conditions, *relation)],
    )

    def moved(f: Polynomial) -> Polynomial:
        f = convert(f, ring)
        if alpha:
            f = substitute_fraction(f, ring(old.generator), *(convert(g, ring) for g in alpha))
        return primitive(ranked.remainder(f, chain)[0])

    names = [*problem.signature.parameters, *family.constants()]
    field = Field.defined_by(old.numbers, names, old.generator, next(iter(relation), None))
    own = Family(
        problem,
        field,
        [*map(moved, family._equations[len(bound) :])],
        [*map(moved, family._inequations)],
        {u: moved(f) for u, f in family._minimal.items() if u not in bound},
        family._shift,
        family._functions,
    )
    plain = Field(old.numbers, old.names, "B__")
    bottoms = [*map(ranked.initial, chain), *(alpha[1:] if alpha else ())]
    critical = [_witness(f, plain, family._problem.signature.parameters) for f in bottoms]
    return own._changed(conditions=tuple(convert(f, field.ring()) for f in conditions)), critical


def _at(
    problem: Statement, members: Problem, solve: Callable[[Statement], Families], generic: Generic
) -> tuple[list[Family], list[Polynomial]]:
    """Return the families at a generic point, and the polynomials off whose zeros they are all."""
    basis, source = Basis(generic.field), generic.case.field
    bound = [name for name in problem.special if name not in generic.field.names]
    relations = [basis.adjoin(name, generic.value(source.gen(name))) for name in bound]
    given = members.bare().plus([*map(members.space.lift, relations)])
    promoted = Promotion(problem.signature, bound).problem(given, differential=False)
    system = replace(problem, **vars(promoted), special=())
    families = solve(system)
    found = [_demoted(problem, family, bound) for family in families]
    critical = [f for _, more in found for f in more]
    critical += _critical(system, families) if len(bound) < len(problem.special) else ()
    return [family for family, _ in found], critical


def special_families(problem: Statement, task: str) -> Families:
    r"""
    Return the ``"algebraic"`` or the ``"rational"`` solutions, each with its conditions.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = y^3 + a*y^2").rational_solutions(special="a")[0]
        y = 4/(x + c)^2
        for all c where a = 0
    """
    if not problem.is_autonomous() or problem.definitions.unknowns():
        raise UnsupportedError("special parameters need an autonomous system without radicals")
    solve, found = rational_solutions if task == "rational" else algebraic_solutions, []
    start = Case.empty(problem, None)
    for conditions, members in _pieces(problem):
        for allowed in start.where_not(conditions.inequations):
            for case in allowed.where(conditions.equations):
                for family, nonzero in cover(case, partial(_at, problem, members, solve)):
                    ring = family._field.ring(*family_variables(problem.signature))
                    extra = [convert(f, ring) for f in nonzero]
                    found.append(family._changed(inequations=(*family._inequations, *extra)))
    found.sort(key=lambda family: (not family._shift, len(family._conditions)))
    return Families(problem, task, found)
