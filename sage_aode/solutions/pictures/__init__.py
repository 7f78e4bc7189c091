r"""
Graphs, phase portraits and direction fields, in a window that suits the solutions.

A solution is a *track*, which gives floats along the real line (``tracks``). A walk along it finds
its scale (``scales``), and from that the window (``windows``). The equations give the equilibria
(``dynamics``) and the directions (``portraits``). ``figures`` puts these together.
"""
