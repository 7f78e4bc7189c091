r"""
Kinks, solitons and fronts: the solutions of a nonlinear autonomous equation that have a limit.

The limit is an equilibrium (:mod:`.equilibria`). The solutions that tend to it are the translates
of a few :mod:`.profiles`, which come from a :mod:`.series` or from the energy integral. The other
conditions make a :mod:`.selection` among them.
"""
