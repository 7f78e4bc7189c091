r"""
Work modulo primes: reduction, interpolation, and lifting to characteristic zero.
"""
