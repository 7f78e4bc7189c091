"""The suites for elimination, and for the library that holds its polynomials."""

from benchmarks import contenders, models
from benchmarks.tables import ratio, seconds, shown
from sage_aode.algebra.flint.sparse import Sparse
from sage_aode.algebra.polynomials import factorization


def eliminate(timeout):
    """Elimination against BLAD"""
    yield "Model", "States", "Parameters", "Order", "Terms", "We", "Memory", "BLAD", "Published"
    for name, (text, published) in {**models.PUBLISHED, **models.GENERATED}.items():
        equations, unknowns, keep = models.read(text)

        def size(system, keep=keep):
            rows = system.eliminate(keep).summary()
            sums = (sum(row[key] for row in rows) for key in ("order", "terms"))
            return [*map(int, (len(system.parameters()), *sums))]

        own = contenders.ours(equations, size, 8 * timeout, unknowns=unknowns, variable="t")
        yield (
            name,
            len(unknowns) - len(keep),
            *(f"{n:,}" for n in own.value or (0, 0, 0)),
            shown(own),
            f"{own.memory:.0f} MB",
            shown(contenders.blad_elimination(equations, unknowns, keep, timeout)),
            seconds(published) if published else "",
        )


def libraries(timeout):
    """Singular against FLINT, on polynomials in 8 variables"""
    yield "Operation", "Terms", "Singular", "FLINT", "Singular / FLINT"
    (f, g, common), short = models.polynomials(0, 24), models.polynomials(0, 10)[:2]
    operations = {
        "product": ((f * f, g * g), lambda a, b: a * b, lambda a, b: a * b),
        "gcd": ((f * g * common, g * g * common), lambda a, b: a.gcd(b), Sparse.gcd),
        "factorization": ((f * g * common,), factorization, Sparse.factors),
        "resultant": (short, lambda a, b: a.resultant(b), lambda a, b: a.resultant(b, "v0")),
    }
    for name, (arguments, singular, flint) in operations.items():
        converted = [Sparse.of_flat(h)[0] for h in arguments]
        peer, own = (
            contenders.timed(lambda work=work, given=given: bool(work(*given)), 4 * timeout)
            for work, given in ((singular, arguments), (flint, converted))
        )
        yield name, max(map(len, converted)), shown(peer), shown(own), ratio(peer, own)
