r"""
First integrals of a first-order equation of any degree.

The method is that of G. Cheze and T. Combot, *Symbolic computations of first integrals for
polynomial vector fields*, on the surface of the equation instead of the plane. It looks
for linear relations among series on one solution, a :class:`~.leaves.Leaf`.
"""
