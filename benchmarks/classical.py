"""Classical equations with singular points or travelling waves, as text.

The six equations of Painleve are in the form of E. L. Ince, "Ordinary Differential Equations".
"""

PAINLEVE = {
    "I": "y'' = 6*y^2 + x",
    "II": "y'' = 2*y^3 + x*y + a",
    "III": "y'' = y'^2/y - y'/x + (a*y^2 + b)/x + g*y^3 + d/y",
    "IV": "y'' = y'^2/(2*y) + 3*y^3/2 + 4*x*y^2 + 2*(x^2 - a)*y + b/y",
    "V": "y'' = (1/(2*y) + 1/(y - 1))*y'^2 - y'/x + (y - 1)^2/x^2*(a*y + b/y) + g*y/x"
    " + d*y*(y + 1)/(y - 1)",
    "VI": "y'' = (1/y + 1/(y - 1) + 1/(y - x))*y'^2/2 - (1/x + 1/(x - 1) + 1/(y - x))*y'"
    " + y*(y - 1)*(y - x)/(x^2*(x - 1)^2)"
    "*(a + b*x/y^2 + g*(x - 1)/(y - 1)^2 + d*x*(x - 1)/(y - x)^2)",
}
CHAZY = "y''' = 2*y*y'' - 3*y'^2"
THOMAS_FERMI = "y'' = y^(3/2)/sqrt(x)"
LORENZ = "u' = s*(v - u), v' = r*u - v - u*w, w' = u*v - b*w"
HALPHEN = "u' = v*w - u*(v + w), v' = u*w - v*(u + w), w' = u*v - w*(u + v)"
HENON_HEILES = "u'' = -a*u - 2*u*v, v'' = -b*v - u^2 - 6*v^2"

TESTED = {
    **{f"Painleve {name}": text for name, text in PAINLEVE.items()},
    "Chazy": CHAZY,
    "Korteweg-de Vries": "y''' + 6*y*y' = k*y'",
    "Fisher": "y'' + k*y' + y*(1 - y) = 0",
    "Kuramoto-Sivashinsky": "y''' + b*y'' + y' + y^2/2 + a = 0",
    "Lorenz": LORENZ,
    "Euler's top": "u' = a*v*w, v' = b*u*w, w' = g*u*v",
    "Halphen": HALPHEN,
    "Henon-Heiles": HENON_HEILES,
}

# An equation, the initial value and the point.
EXPANDED = {
    "Thomas-Fermi": ("x*y''^2 = y^3", 1, 0),
    "Thomas-Fermi with its radicals": (THOMAS_FERMI, 1, 0),
    "Thomas-Fermi at infinity": ("x*y''^2 = y^3", 0, "infinity"),
    "Lane-Emden": ("x*y'' + 2*y' + x*y^5 = 0", None, 0),
    "Blasius": ("y''' + y*y'' = 0", None, "infinity"),
    "Riccati": ("y' = y^2 + x", "infinity", "infinity"),
    "Chazy": (CHAZY, "infinity", 0),
    **{f"Painleve {name}": (text, "infinity", "x0") for name, text in PAINLEVE.items()},
}

# The equation of the travelling waves, and its special parameters.
WAVES = {
    "Korteweg-de Vries": ("y''' + 6*y*y' = k*y'", None),
    "modified Korteweg-de Vries": ("y''' + 6*y^2*y' = k*y'", None),
    "Boussinesq": ("y'''' + (1 - k^2)*y'' + 6*(y*y')' = 0", None),
    "Gardner": ("y'' = a*y + b*y^2 + g*y^3", None),
    "Sawada-Kotera": ("y''''' + 30*y*y''' + 30*y'*y'' + 180*y^2*y' = k*y'", None),
    "Fisher": (TESTED["Fisher"], "k"),
    "Burgers-Fisher": ("y'' + k*y' + y*y' + y*(1 - y) = 0", "k"),
    "Korteweg-de Vries-Burgers": ("b*y'' + a*y' + y^2/2 = k*y", "k"),
    "Nagumo": ("y'' + k*y' + y*(1 - y)*(y - a) = 0", "k, a"),
    "damped Duffing": ("y'' + a*y' + b*y + y^3 = 0", "a, b"),
    "Kawahara": ("y'''' - y'' + y^2/2 = k*y", "k"),
    "Swift-Hohenberg": ("y'''' + 2*y'' + a*y + y^3 = 0", "a"),
    "Kuramoto-Sivashinsky": (TESTED["Kuramoto-Sivashinsky"], "b, a"),
}
