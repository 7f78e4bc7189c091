r"""
Hermite's reduction of `H r`, where the *shell* `r` and the *kernel* `K = H'/H` are rational.

Such an `H` is hyperexponential. The integral is `H g` if `g` solves Risch's differential equation
`g' + K g = r`. With `b` the denominator of `K`, suitable `g` remove every pole of `r` at a root of
`b`, lower the others to simple ones, and leave a polynomial part in a fixed space of finite
dimension. What is left is zero exactly if the equation has a rational solution (A. Bostan, S. Chen,
F. Chyzak, Z. Li, G. Xin, *Hermite reduction and creative telescoping for hyperexponential
functions*).
"""

from __future__ import annotations

from sage_aode.algebra.polynomials import Element
from sage_aode.engines.antiderivatives.hermite import Decomposition, poles_of
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.division import leading, modulo, polynomial_part
from sage_aode.formulas.elements import Function

# The largest `k` for which `g = b v^k` is tried beyond the degree of the shell. That `k` comes from
# a coefficient of the kernel, so a short integrand could ask for any number of terms.
_EXCEPTIONAL = 60


def kernel_of(h: Function, v: Function) -> Function:
    """Return the logarithmic derivative."""
    return derivative(h, v) / h


def rational_residue(f: Function, p: Function, v: Function) -> Element | None:
    """Return the residue at the simple poles where ``p`` vanishes, if it is a rational number."""
    return modulo(f * p / derivative(p, v), p, v).number()


def _differential_reduced(h: Function, v: Function) -> Function:
    """Return the rational multiple of `H` whose kernel has its rational residues in `(-1, 0]`."""
    kernel = kernel_of(h, v)
    for p, order in poles_of(kernel, v):
        if order == 1 and (residue := rational_residue(kernel, p, v)):
            h /= p ** residue.ceil()
    return h


class _RischOperator:
    r"""The map `g \mapsto g' + K g`. Its decompositions are `r = (g' + K g) + \text{rest}`."""

    def __init__(self, kernel: Function, v: Function) -> None:
        self.kernel, self.v = kernel, v
        self.b = v.tower.product(poles_of(kernel, v))

    def __call__(self, g: Function) -> Function:
        return derivative(g, self.v) + self.kernel * g

    def reduce_poles(self, r: Function) -> Decomposition:
        """Leave only simple poles, and none at a root of `b`."""
        g, singular = r.tower.zero(), dict(self.b.factors)
        for p, order in poles_of(r, self.v):
            kept = 0 if p in singular else 1
            for m in range(order, kept, -1):
                step = self.b / p ** (m - kept)  # its image has a pole of order m
                term = step * modulo(r / self(step), p, self.v)
                g, r = g + term, r - self(term)
        return Decomposition(g, r)

    def _highest_power(self, degree: int) -> int:
        """Return the largest `k` for which the image of `b v^k` serves to reduce a degree.

        That image has the degree `k + d`, except for one `k` at which the leading terms cancel.
        """
        v, b = self.v, self.b
        numerator = self.kernel * b
        k = degree - max(b.degree(v) - 1, numerator.degree(v))
        if numerator and numerator.degree(v) == b.degree(v) - 1 and (image := self(b)):
            exceptional = (-leading(image, v) / leading(b, v)).number()
            if exceptional and exceptional.is_integer() and exceptional <= _EXCEPTIONAL:
                return max(k, int(exceptional))
        return k

    def reduce_polynomial(self, r: Function) -> Decomposition:
        """Reduce a polynomial by an echelon basis of the images of the multiples of `b`."""
        v = self.v
        basis: dict[int, tuple[Function, Function]] = {}  # by degree: a g with its monic image

        def reduce(f: Function) -> Decomposition:
            g = v.tower.zero()
            for d in sorted(basis, reverse=True):
                if f.degree(v) >= d and (c := f.coefficients(v)[d]):
                    source, image = basis[d]
                    g, f = g + c * source, f - c * image
            return Decomposition(g, f)

        for k in range(self._highest_power(r.degree(v)) + 1):
            source = self.b * v**k
            g, image = reduce(self(source))
            if image:
                lead = leading(image, v)
                basis[image.degree(v)] = (source - g) / lead, image / lead
        return reduce(r)


def hermite_reduce(h: Function, r: Function, v: Function) -> Decomposition:
    r"""
    Integrate `H r` as far as that goes without a new function.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.hyperexponential import hermite_reduce
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: [*map(Display(T), hermite_reduce(T.exp(x), 1/x^2, x))]
        [-exp(x)/x, exp(x)/x]
    """
    normal = _differential_reduced(h, v)
    operator = _RischOperator(kernel_of(normal, v), v)
    g, shell = operator.reduce_poles(r * (h / normal))
    polynomial = polynomial_part(shell, v)
    g, shell = Decomposition(g, shell - polynomial).plus(operator.reduce_polynomial(polynomial))
    return Decomposition(normal * g, normal * shell)
