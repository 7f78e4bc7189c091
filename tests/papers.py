"""The worked examples of the papers, as text.

CFRS: Cano, Falkensteiner, Robertz and Sendra, "Algebraic and Puiseux series solutions of systems
of autonomous algebraic ODEs of dimension one in several variables". CFS: Cano, Falkensteiner and
Sendra, "Algebraic, rational and Puiseux series solutions of systems of autonomous algebraic ODEs
of dimension one". FZV: Falkensteiner, Zhang and Vo, "On existence and uniqueness of formal power
series solutions of algebraic ordinary differential equations".
"""

CFRS_3_5 = ["z'^2 + z", "y*z'"]
CFRS_5_2 = [
    "y*y'*y'' + y'^3 - y*y'' - y'^2",
    "z^3 - 2*y'^2 + y*y' - 1",
    "z^3 + y*y'' - y'^2",
    "3*z^2*z' - 4*y'*y''",
]
CFRS_5_3 = ["8*y'^3 = 27*y", "z^5 = y^3", "5*z^4*z' = 3*y^2*y'"]
CFS_1 = ["y*y'*y'' + y'^3 - y*y'' - y'^2", "y*y' - 1 - y'^2 - y*y''"]
FZV_4_4 = "x*y'' - 3*y' + x^2*y^2"
FZV_5_6 = "x*y*y'' + y*y' - x*y'^2"
FZV_5_9 = "y'^2 + y' - 2*y - x"
