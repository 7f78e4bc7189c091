"""Inclusion in a union of systems, from any test of consistency."""


def uncovered(system, cover, consistent):
    """Return systems with the solutions of ``system`` that solve no system of ``cover``.

    A system is a pair of lists, the equations and the inequations.
    """
    rest = [system] if consistent(*system) else []
    for equations, inequations in cover:
        outside = [(equations[:k], [f]) for k, f in enumerate(equations)]
        outside += [([*equations, f], []) for f in inequations]
        pieces = [([*a, *c], [*b, *d]) for a, b in rest for c, d in outside]
        rest = [piece for piece in pieces if consistent(*piece)]
    return rest


def is_covered(system, cover, consistent):
    return not uncovered(system, cover, consistent)
