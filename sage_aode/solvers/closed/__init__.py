r"""
Closed forms: solutions in radicals, elementary functions, integrals and Weierstrass's function.

``solver.py`` is the entry. Each kind of problem has a module that poses it, and says how the
outcomes of several methods combine: ``systems.py``, ``scalar.py``, ``first_order.py``,
``higher_order.py``, ``linear.py`` and ``algebraic.py``. The methods are in ``methods/``, whose
``table.py`` lists them for ``driver.py``.
"""
