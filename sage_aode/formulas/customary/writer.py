r"""
The search for the customary form of an element: each method yields the forms of one kind.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import permutations

from sage.rings.rational_field import QQ

from sage_aode.errors import Undefined
from sage_aode.formulas import trees
from sage_aode.formulas.customary.awkward import is_awkward
from sage_aode.formulas.customary.exponential_sums import (
    HYPERBOLIC,
    ExponentialSum,
    OneExponential,
    real_exponents,
)
from sage_aode.formulas.customary.logarithms import Logarithm, as_common_power
from sage_aode.formulas.customary.numerals import with_simple_numbers
from sage_aode.formulas.customary.powers import completed_powers
from sage_aode.formulas.customary.radicands import with_factors_under_roots
from sage_aode.formulas.display import Display, linear_parts
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import as_power, is_monomial
from sage_aode.formulas.products import angles
from sage_aode.formulas.rewriting import Harmonics, harmonics
from sage_aode.formulas.signs import shortest, sum_plus_first, with_variables_first
from sage_aode.formulas.trees import Tree

_TERMS = 30  # of an element, up to which these forms are tried: a few lines of print
_AWKWARD = 60  # terms, up to which an awkward form is replaced
_FEW = 3  # terms of an element, up to which its constant angles are multiplied too
_SLACK = 3  # characters by which multiple angles may be longer, as `sin(2*x)/2` is


def _has_sum(tree: Tree) -> bool:
    return any(factor.head == "+" for factor in tree.factors())


def _varying_exponents(f: Function) -> dict[Generator, Function]:
    return {g: u for g, u in real_exponents(f).items() if g.variables}


class Customary(Display):
    r"""
    Writes the elements of the tower of a ``plain`` display, and keeps what is prescribed there.

    If it ``keeps_branches``, it writes logarithms and general powers as the plain one does.

    EXAMPLES::

        sage: from sage_aode.formulas.customary.writer import Customary
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x"); show = Customary(Display(T)); e = T.exp(x)
        sage: show((e^2 - 1)/(e^2 + 1)), show(T.log(e^2 + 1) - x - T.log(T(2)))
        (tanh(x), log(cosh(x)))
    """

    trades_parameters = True

    def __init__(self, plain: Display, *, keeps_branches: bool = False) -> None:
        super().__init__(plain.tower)
        self._keeps_branches = keeps_branches
        self._prescribed = plain._prescribed
        self._monomials: dict[Function, Tree] = {}

    def __call__(self, f: Function) -> Tree:
        if not (f.variables and is_monomial(f)) or f in self._prescribed:
            return super().__call__(f)
        if f not in self._monomials:
            self._monomials[f] = super().__call__(f)  # which the other forms may ask for
            with self.tower.without_reuse(), suppress(Undefined):
                is_signed_generator = f.is_generator() or (-f).is_generator()
                logarithms = [*self._by_one_logarithm(f)] if is_signed_generator else []
                first = [*logarithms, *self._by_one_power(f)] or [self._monomials[f]]
                best = shortest([*first, *self._with_other_radicands(f)])
                self._monomials[f] = self._with_multiple_angles(f, best)
        return self._monomials[f]

    def formula(self, f: Function) -> Tree:
        """Write one whole side of a relation."""
        tree = with_simple_numbers(self._superposition(f) or self(f))
        return with_variables_first(tree, {g.name for g in f.variables})

    def _superposition(self, f: Function) -> Tree | None:
        """Write an element that is linear in its constants with one term for each, and the rest.

        That is not done beside an integral or a sum over roots, which would be repeated.
        """
        if any(g.kind in ("integral", "rootsum") for g in f.generators):
            return None
        basis, particular = linear_parts(f)
        if not basis:
            return None
        if len(basis) == 1 and not any(y.variables for y in basis.values()):
            return None  # an antiderivative, whose constant comes last
        by_number = sorted(basis, key=lambda c: (len(c.name), c.name))
        terms = [self._times(basis[c], trees.name(c.name)) for c in by_number]
        return sum_plus_first([*terms, self(particular)])

    def _with_content(self, f: Function) -> Iterator[tuple[Function, Function]]:
        """Yield an element as a product with 1; a small one also with its constant factor."""
        factors = [content(f), ~content(f.denominator())] if f.weight() <= _TERMS else []
        for k in dict.fromkeys([f.tower(1), *factors]):
            if is_monomial(k) or not k.algebraic():  # else the division takes a norm
                yield k, f / k

    def _as_factor(self, c: Function) -> list[Tree]:
        best, *others = super()._as_factor(c)
        return [best, *(tree for tree in others if not is_awkward(tree))]

    def _term(self, c: Function, powers: Sequence[tuple[Generator, int]]) -> Tree:
        """Write a multiple of a monomial; `(x + 3) (x + 3)^{1/3}` as one power."""
        tree = super()._term(c, powers)
        if c.variables and not is_monomial(c) and any(e and g.kind == "root" for g, e in powers):
            return shortest([tree, self._as_product(c * self.tower.product(powers))])
        return tree

    def _logarithm(self, coefficient: Function, argument: Function) -> Tree:
        """Write a multiple of a logarithm, with the common exponent of its factors in front.

        A quotient of two sums stays that, and is not split into a polynomial part and a rest.
        """
        if self._keeps_branches:
            return super()._logarithm(coefficient, argument)
        for factor, base, n, rest in completed_powers(argument) if argument.algebraic() else ():
            if factor == 1 and not rest:
                return self._logarithm(coefficient * n, base)
        tree, below = self(argument), argument.denominator()
        if tree.head == "+" and below.variables and not is_monomial(below):
            tree = self._as_product(argument)
        n, root = as_common_power(tree)
        return self._times(coefficient * n, trees.call("log", root))

    def _is_affordable(self, f: Function) -> bool:
        """Tell whether a part is small, and either outermost or reached with effort to spare."""
        return f.weight() <= _TERMS and (self._effort > 0 or self._depth <= 1)

    def _other_forms(self, f: Function) -> Iterator[Tree]:
        yield from super()._other_forms(f)
        if not self._is_affordable(f):
            return
        yield from self._by_multiplicities(f)
        if f.variables:
            with suppress(Undefined):
                yield from self._as_powers(f)
                yield from self._by_one_logarithm(f)
                yield from self._with_other_radicands(f)
                yield from self._by_one_power(f)
                yield from self._by_exponentials(f)
                yield from self._hyperbolic(f)

    def _preferred(self, f: Function, best: Tree) -> Tree:
        if is_awkward(best) and f.weight() <= _AWKWARD:
            forms = [*self._by_exponentials(f), *self._hyperbolic(f), *self._by_harmonics(f)]
            best = shortest([tree for tree in forms if not is_awkward(tree)] or [best])
        if all(term.is_negative() for term in best.terms()):  # -(a + b)*x for -a*x - b*x
            best = min(self._as_product(f), best, key=lambda tree: tree.size)
        return super()._preferred(f, self._with_multiple_angles(f, best))

    def _with_multiple_angles(self, f: Function, best: Tree) -> Tree:
        """Return the form by multiple angles, unless it is clearly longer, or splits one term."""
        for tree in self._by_harmonics(f):
            splits = _has_sum(tree) and not _has_sum(best)
            if tree.size <= best.size + _SLACK and not splits and not is_awkward(tree):
                return tree
        return best

    def _by_multiplicities(self, f: Function) -> Iterator[Tree]:
        """Yield a product with the sums of one exponent multiplied out, as in `(x^2 - 4)^2`."""
        groups: dict[tuple[int, bool], list[Function]] = {}
        for prime, e in f.factors:
            if not prime.is_generator():
                groups.setdefault((e, bool(prime.variables)), []).append(prime)
        for (e, _), primes in groups.items():
            base = f.tower.product((prime, 1) for prime in primes)
            if len(primes) > 1 and base.weight() <= max(map(Function.weight, primes)):
                power = trees.power(shortest(self._as_sums(base)), trees.number(e))
                yield self._times(f / base**e, power)

    def _as_powers(self, f: Function) -> Iterator[Tree]:
        """Yield a power of a sum plus a constant, also where radicals hide its factors."""
        for factor, base, n, rest in completed_powers(f):
            power = self._times(factor, trees.power(self(base), trees.number(n)))
            yield sum_plus_first([power, self(rest)])

    def _by_one_logarithm(self, f: Function) -> Iterator[Tree]:
        """Yield an element with factors moved into its logarithm, or out of it."""
        if self._keeps_branches or (first := Logarithm.of(f)) is None:
            return
        joined = first.with_constants()
        with self.tower.reusing_only(f):
            forms = dict.fromkeys([joined, *joined.with_exponentials()])
        for form in forms:
            if form.rest.weight() > first.rest.weight():
                continue
            rest = self(form.rest)
            yield sum_plus_first([self._logarithm(form.coefficient, form.argument), rest])
            for k, name, u in form.inverse_hyperbolic():
                yield sum_plus_first([self(k * f.tower.applied(name, u)), rest])

    def _with_other_radicands(self, f: Function) -> Iterator[Tree]:
        """Yield a multiple of a root with the exponentials or the number beside it under it."""
        for form in with_factors_under_roots(f):
            yield self(form) if real_exponents(f) else self._as_product(form)

    def _by_one_power(self, f: Function) -> Iterator[Tree]:
        """Yield a product with `(u/b)^a` for `u^a/b^a`, where `b` is constant."""
        if self._keeps_branches:
            return
        exponentials = [(g, e) for g, e in f.factors if g.is_exponential()]
        powers = {g**e: (as_power(self.tower, g.generator), e) for g, e in exponentials}
        for (top, ((u, a), j)), (bottom, ((b, other), k)) in permutations(powers.items(), 2):
            if u and b and u.variables and not b.variables and a * j == -other * k:
                yield self._times(f / (top * bottom), trees.power(self(u / b), self(a * j)))

    def _by_exponentials(self, f: Function) -> Iterator[Tree]:
        """Yield a sum with one term for each exponential."""
        if not (exponents := _varying_exponents(f) or real_exponents(f)):
            return
        for k, primitive in self._with_content(f):
            found = ExponentialSum.of(primitive, exponents)
            if found is not None and len(found.powers) > 1:
                yield self._times(k, sum_plus_first([*map(self, found.terms())]))

    def _hyperbolic(self, f: Function) -> Iterator[Tree]:
        """Yield an element by hyperbolic functions in place of its exponentials."""
        is_rewritten = any(g.kind in HYPERBOLIC for g in f.generators)
        if is_rewritten or f.weight() > _TERMS or not _varying_exponents(f):
            return
        forms = list[Function]()
        exponents = real_exponents(f)
        found = ExponentialSum.of(f, exponents)
        if found is not None and len(found.powers) == 1:
            return
        if (one := OneExponential.of(f)) is not None:
            forms += one.centred().hyperbolic_forms()
        if found is not None:
            centre = found.centre()
            keeps_terms = one is not None and centre.variables  # as in `e^{-x} + e^{-3x}`
            forms.append(found.hyperbolic(f.tower.zero() if keeps_terms else centre))
        elif len(f.numerator().terms([*exponents])) == 1:
            below = ExponentialSum.of(~f, exponents)
            forms += [~below.hyperbolic(f.tower.zero())] if below else []
        yield from (self(form) for form in dict.fromkeys(forms) if form.weight() <= f.weight())

    def _by_harmonics(self, f: Function) -> Iterator[Tree]:
        """Yield a polynomial in the sine and cosine of an angle by those of its multiples."""
        for angle in angles(f) if self._is_affordable(f) else ():
            terms = harmonics(f, angle) if angle.variables or f.weight() <= _FEW else {}
            if max((n for _, n in terms), default=0) <= 1:
                continue
            units = [QQ(c.unit()) for c in terms.values() if c.unit() in QQ]
            common = content(f) / f.unit() * reduce(lambda p, q: p.gcd(q), units, QQ.zero())
            factors = dict.fromkeys([f.tower(1), common or f.tower(1)])
            yield shortest(self._fourier_sum(terms, angle, k) for k in factors)

    def _fourier_sum(self, terms: Harmonics, angle: Function, factor: Function) -> Tree:
        """Write a sum of harmonics with a factor in front of it."""
        parts = []
        for (name, n), c in terms.items():
            if not n:
                parts.append(self(c / factor))
                continue
            term = self._times(c / factor, trees.call(name, self(angle * n)))
            parts.append(trees.product(sorted(term.factors(), key=lambda f: f.head == "exp")))
        return self._times(factor, sum_plus_first(parts))
