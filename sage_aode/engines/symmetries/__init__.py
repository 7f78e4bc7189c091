r"""
Lie point symmetries of ordinary differential equations.

The components of a symmetry solve linear partial differential equations, the :mod:`.determining`
ones. Their :mod:`.standard_form` gives the dimension of the algebra, and a rank modulo a prime
:mod:`.bounds` it at less cost. The generators come from an ansatz, or by :mod:`.integration`.
"""
