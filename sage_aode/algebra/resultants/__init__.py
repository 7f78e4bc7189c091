r"""
Subresultants, norms and reduction modulo triangular sets, for flat polynomials.
"""
