r"""
Solutions of autonomous equations that are elliptic, rational in an exponential, or rational.
"""
