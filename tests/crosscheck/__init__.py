"""Seeded cross-checks. Each takes a seed and asserts; ``python -m tests.crosscheck`` runs many."""

from functools import partial
from importlib.util import find_spec

import sage_aode  # noqa: F401  # starts Sage
from tests.crosscheck import (
    closed,
    conservation,
    edges,
    elimination,
    fuzz,
    given,
    initial,
    integrals,
    invariance,
    invariants,
    linear,
    planted,
    points,
    printers,
    singular,
    symmetries,
    trajectories,
    waves,
)

# The name of each check, its function, and the number of seeds in the tests and in the long run.
CHECKS = {
    "points": (points.partitions_points, 25, 500),
    "singular": (points.agrees_with_singular, 25, 500),
    "rankings": (invariance.rankings_agree, 15, 300),
    "transformations": (invariance.transformations_agree, 6, 200),
    "shifted-systems": (invariance.shifted_systems_agree, 10, 200),
    "shifted-series": (invariance.shifted_series_agree, 10, 200),
    "general": (invariance.general_solutions_agree, 9, 200),
    "rational": (invariance.rational_is_degree_one, 8, 200),
    "series": (invariance.series_are_unramified_branches, 15, 300),
    "parameters": (invariance.parameters_specialize, 6, 100),
    "planted-algebraic": (planted.algebraic_solution_is_recovered, 15, 300),
    "planted-conjugates": (planted.conjugate_solutions_are_recovered, 6, 100),
    "planted-puiseux": (planted.branches_are_those_of_the_curve, 15, 300),
    "planted-tower": (planted.tower_branches_are_counted, 8, 200),
    "planted-series": (planted.series_solution_is_recovered, 15, 300),
    "planted-riccati": (planted.riccati_solution_is_recovered, 15, 300),
    "planted-general": (planted.general_solution_is_recovered, 8, 80),
    "parametrization": (planted.curve_is_parametrized, 6, 100),
    "high-degrees": (edges.high_degrees_are_right_or_refused, 24, 300),
    "open-unknowns": (edges.open_unknowns_avoid_inequations, 8, 200),
    "conjugate-constants": (edges.conjugate_constants_are_kept_apart, 10, 200),
    "conditions": (initial.solutions_through_a_point_are_the_branches, 12, 300),
    "radicals": (initial.radicals_agree_between_the_solvers, 5, 200),
    "composed-series": (initial.singular_series_survive_a_change_of_the_unknown, 6, 200),
    "planted-initial": (initial.planted_curve_is_found_from_its_values, 12, 300),
    "planted-functions": (initial.series_is_that_of_the_planted_function, 10, 300),
    "hidden-laws": (conservation.hidden_laws_are_recovered, 8, 120),
    "planted-integrals": (integrals.planted_kind_is_found, 12, 300),
    "birational": (integrals.kind_survives_a_birational_change, 8, 200),
    "planted-curves": (invariants.planted_curves_are_found, 8, 200),
    "planted-rational": (invariants.planted_functions_are_found, 12, 300),
    "small-curves": (invariants.no_small_curve_is_lost, 12, 300),
    "moebius": (invariants.rational_solutions_follow_a_moebius_map, 10, 300),
    "closed-forms": (closed.closed_forms_have_the_series, 12, 400),
    "trajectories": (trajectories.solution_follows_the_integrator, 20, 2000),
    "given": (given.concrete_functions_follow_the_integrator, 24, 360),
    "planted-closed": (closed.planted_function_is_found, 10, 300),
    "planted-linear": (linear.planted_basis_is_found, 21, 420),
    "antiderivatives": (closed.planted_derivative_is_integrated, 12, 300),
    "polygon": (singular.polygon_agrees_with_places, 9, 300),
    "planted-polygon": (singular.planted_series_is_found, 18, 600),
    "polygon-series": (singular.power_series_are_branches, 12, 400),
    "verdicts": (singular.verdict_is_invariant, 8, 300),
    "mixed-verdicts": (singular.verdict_survives_mixing, 6, 300),
    "balances": (singular.balances_are_the_poles, 12, 300),
    "planted-waves": (waves.planted_wave_is_found, 12, 300),
    "hidden-symmetries": (symmetries.hidden_algebra_is_recovered, 11, 66),
    "sparse-waves": (waves.wave_in_a_sparse_equation_is_found, 9, 200),
    "special-waves": (waves.special_waves_specialize, 8, 200),
    "special-families": (waves.special_families_specialize, 10, 300),
    "special-parts": (waves.special_parts_specialize, 10, 300),
    "special-verdicts": (waves.special_verdicts_specialize, 8, 200),
    "eliminated": (elimination.agrees_with_the_generic_part, 20, 600),
    "eliminated-series": (elimination.holds_on_series_and_has_least_order, 15, 400),
    "eliminated-implicit": (elimination.combination_of_solutions_solves_it, 10, 200),
    "routes": (elimination.routes_agree, 10, 200),
    "parser": (fuzz.any_text_is_read_or_refused, 10, 300),
    "genus": (points.genus_agrees_with_singular, 15, 300),
}
for printer in printers.PRINTERS:
    CHECKS[f"from-{printer.__name__}"] = (partial(printers.reads_back, printer), 30, 2000)
if find_spec("DifferentialAlgebra"):
    from tests.crosscheck import peer

    CHECKS["blad"] = (peer.agrees_with_blad, 25, 1200)
