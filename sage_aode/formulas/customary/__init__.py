r"""
The form in which an answer is printed: the one that a person would write.

:class:`~sage_aode.formulas.display.Display` finds a short form, by which solvers compare their
formulas. :class:`~.writer.Customary` adds the conventions of the textbooks:

- the general solution of a linear equation is `c_1 y_1 + c_2 y_2 + y_0`;
- no exponential multiplies a sum of exponentials;
- sines and cosines stand with multiple angles;
- hyperbolic functions and their inverses, a single logarithm, and the power of a sum are taken
  where they are shorter;
- roots of integers are multiplied out.

Some of these hold only up to branches. So a form is a proposal, which the exact check may reject.
"""
