r"""
Antiderivatives in a tower, and potentials of closed forms in two variables.

The words are those of M. Bronstein, *Symbolic Integration I*. Each rule gives an additive
decomposition `f = G' + r`, and :mod:`.rules` has their order. They are parts of Risch's algorithm
and not the whole, so a rest `r \ne 0` proves nothing. It is zero for a rational `f` in one
variable; with a second, conjugate residues that depend on that may stay in it.
"""
