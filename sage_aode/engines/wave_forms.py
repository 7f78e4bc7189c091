r"""
Other ways to write a wave: shifted to its centre, or by a hyperbolic tangent or cosine.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from sage_aode.algebra.polynomials import Element, Univariate
from sage_aode.engines.waves import Wave

_SIZE = 4  # degree times parameters of a field, above which a further root costs too much


def _at(wave: Wave, top: Univariate, bottom: Univariate) -> Wave:
    """Return a function without an odd part, with a fraction for its variable."""
    n = max(wave.even.degree(), wave.bottom.degree())
    sides = (
        sum(c * top**i * bottom ** (n - i) for i, c in enumerate(f.list()))
        for f in (wave.even, wave.bottom)
    )
    return wave.like(next(sides), 0, next(sides)).cancelled()


def _without_zero(f: Univariate) -> Univariate:
    return f >> f.valuation()


def _only_root(f: Univariate) -> Element | None:
    """Return the root of a polynomial that is the power of a linear one."""
    if f.degree() < 1:
        return None
    root = -f[f.degree() - 1] / (f.degree() * f.leading_coefficient())
    return root if f.monic() == (f.parent().gen() - root) ** f.degree() else None


def _by_tangent(wave: Wave) -> Wave:
    """Return a function whose only pole is at `t = -1` as a polynomial in a tangent."""
    t, half = wave.field.line.gen(), wave.rates[0] / 2
    rate, unit = (half * half, half) if wave.symmetric else (half, 1)
    moved = _at(wave, unit + t, unit - t)
    return replace(moved, shape="tanh", rates=[rate], squared=wave.symmetric)


def _in_cosine(f: Univariate, centre: int) -> Univariate:
    """Return a polynomial that is symmetric about a power, over that power, by `(t + 1/t)/2`."""
    t = f.parent().gen()
    found, lower, chebyshev = f.parent()(f[centre]), t**0, t
    for k in range(centre + 1, f.degree() + 1):
        found, lower, chebyshev = found + 2 * f[k] * chebyshev, chebyshev, 2 * t * chebyshev - lower
    return found


def _by_cosine(wave: Wave) -> Iterator[Wave]:
    """Yield a function that is symmetric under some `t \\mapsto s/t` by the hyperbolic cosine."""
    field, p, q = wave.field, wave.even, wave.bottom
    n = max(p.degree(), q.degree())
    # The coefficients of P(s/t) Q(t) - P(t) Q(s/t), as polynomials in s.
    rows = [
        field.line([p[i] * q[i + d] - q[i] * p[i + d] if i + d >= 0 else 0 for i in range(n + 1)])
        for d in range(-n, n + 1)
    ]
    common = _without_zero(reduce(lambda f, g: f.gcd(g), filter(None, rows)))
    costly = field.degree > 2 and field.degree * len(field.names) > _SIZE
    if n % 2 or common.degree() != 1 or costly:
        return
    for larger in field.roots(field.line([common[0] / common[1], 0, 1])):
        rates, (a, b) = [larger.embed(wave.rates[0] ** 2)], map(larger.univariate, (p, q))
        moved = Wave(wave.extension.then(larger), "cosh", rates, a, 0 * a, b, squared=True)
        scaled = _at(moved, larger.root * larger.field.line.gen(), 1)
        if all(f[i] == f[n - i] for f in (scaled.even, scaled.bottom) for i in range(n + 1)):
            top, bottom = (_in_cosine(f, n // 2) for f in (scaled.even, scaled.bottom))
            yield moved.like(top, 0, bottom).cancelled()


def _by_limit(wave: Wave) -> list[Wave]:
    """Return a function with several poles, scaled to be its limit plus `k^2/t + \\dots`."""
    p, q, n, t = wave.even, wave.bottom, wave.bottom.degree(), wave.field.line.gen()
    if n < 2 or p.degree() != n or not (rest := p[n - 1] - p[n] * q[n - 1]):
        return []
    return [replace(_at(wave, t * rest / wave.rates[0] ** 2, 1), levelled=True)]


def variants(wave: Wave) -> list[Wave]:
    r"""
    Return the same family of solutions in each of the shapes that suit it.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.engines.wave_forms import variants
        sage: from sage_aode.engines.waves import wave_of
        sage: soliton = wave_of(Field(QQ), {(2, 0): QQ(1), (0, 2): QQ(-1), (0, 3): QQ(1)})
        sage: [wave.shape for wave in variants(soliton)]
        ['tanh', 'cosh', 'cosh', 'exp', 'exp']
    """
    t = wave.field.line.gen()
    if wave.shape == "wp":
        return [wave]
    if wave.shape == "line":
        f = wave.bottom if wave.bottom.degree() else wave.even
        return [_at(wave, t - f[f.degree() - 1] / (f.degree() * f.leading_coefficient()), 1)]
    if (pole := _only_root(_without_zero(wave.bottom))) is not None:
        wave = _at(wave, -pole * t, 1)
    elif wave.bottom.is_monomial() and wave.even.degree() == wave.bottom.degree() + 1:
        wave = _at(wave, t / wave.even.leading_coefficient(), 1)
    mirrored = replace(_at(wave, t**0, t), rates=[-wave.rates[0]])
    polynomial = pole is not None and wave.bottom[0] and wave.even.degree() <= wave.bottom.degree()
    further = [_by_tangent(wave)] if polynomial else []
    return [*further, *_by_cosine(wave), wave, mirrored, *(_by_limit(wave) if pole is None else ())]
