r"""
Series solutions near a point, as the Newton polygon, the Painleve test and the waves need them.

A series is built in three stages.

1. Its first terms are a :class:`~.cases.Case`. They are found one at a time, from the dominant
   terms of a :class:`~.equations.LocalEquation`.
2. Once those are linear, a recurrence gives the rest, which is the :class:`~.tails.Tail`.
3. Beyond the last resonance no choice is left: that is a :class:`~.series.DeterminedSeries`.

The *local variable* `t` is `x - a`, or `1/x` at infinity. All exponents are those of `t`.
"""
