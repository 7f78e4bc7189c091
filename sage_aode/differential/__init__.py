r"""
Differential polynomials: rankings, rings, the derivation and pseudo-reduction.
"""
