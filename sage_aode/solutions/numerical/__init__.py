r"""
Closed forms at numbers: beside their initial point, along the solution from there, and in pictures.
"""
