"""Any text gives a system or an input error, and what is printed reads back."""

import pickle
import random
import warnings

from sage_aode import DifferentialSystem, InputError, ReadingWarning
from tests.dialects import MEANT, REFUSED
from tests.notations import SAME

TEXTS = [*(text for texts in SAME.values() for text in texts), *dict(MEANT), *dict(REFUSED)]
PIECES = (
    r"""y z x t a ' '' ^ ** * / + - = == != <> ( ) ( ) [ ] { } , ; . : $ 0 1 2 3 10 0.5 1e3 diff D
Derivative sqrt Sqrt Eq Ne Rational I d dy dx /dx \frac \sqrt \dot \prime \left \right \\ @@ := _ _1
sin .diff( y(x) y' yy # ² ′ √ α ½ ⁽ ⁾ ₁ ≠ ẏ ٣
y(0) y'(1) y[0] oo ∞ exp( log( cos( tan( ^(1/2) ^a e^ pi %e % // -> 'diff( .subs( Subs( S. dsolve(
DSolve[ desolve( ode2( ic1( solve( @ODEmodel( ics= ode:= ode union Function('y') (* *)
[1] [S] d[S]/dt dmRNA u_t Pi E 2j Clear[a] restart assume( assuming < ::
m(t)= m[t_]:= lambda log_2""".split()
    + [" ", " ", "\n", "\0"]
)


def fuzzed(draw):
    if draw.random() < 0.4:
        return "".join(draw.choices(PIECES, k=draw.randint(1, 12)))
    text = draw.choice(TEXTS)
    for _ in range(draw.randint(1, 3)):
        i = draw.randrange(len(text) + 1)
        text = text[:i] + draw.choice([*PIECES, ""]) + text[i + draw.choice([0, 0, 1, 3]) :]
    return text


def any_text_is_read_or_refused(seed):
    draw = random.Random(seed)
    for text in (fuzzed(draw) for _ in range(300)):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ReadingWarning)
                system = DifferentialSystem(text)
        except InputError:
            continue
        members = system.equations() + system.inequations()
        assert [system.ring()(str(f)) for f in members] == members, text
        assert pickle.loads(pickle.dumps(system)) == system, text
        assert str(system) and system._latex_()
