r"""
FLINT's large polynomials over the integers, with their resultants, chains and fibres.
"""
