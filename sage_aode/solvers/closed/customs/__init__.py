r"""
The last step before the exact check: finished solutions are recast as a person would state them.

:mod:`sage_aode.formulas.customary` chooses how one function is written. Here the functions change,
while the set of solutions does not shrink.
"""
