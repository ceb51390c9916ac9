"""All that certification/ uses of the solvers: the ways to find a checked proof from a solver's answer.

Nothing here knows of tolerances or verdicts. certification/order.py decides what is tried when.
"""

from exactmtp.solvers.conditions.ranges import Range, excess, excesses, slope_range
from exactmtp.solvers.linear.improvement import descent_direction
from exactmtp.solvers.nearby.reach import backward_error, is_hopeless, may_close_margin
from exactmtp.solvers.nearby.search import DATA_TOL
from exactmtp.solvers.nearby.widening import is_widened, outward_moves, widening_for
from exactmtp.solvers.proofs.given import given_result
from exactmtp.solvers.proofs.guess import Guess
from exactmtp.solvers.proofs.joining import as_its_own_nearby_model, joined, no_proof, with_nearby, with_point
from exactmtp.solvers.proofs.nearby_models import NearbyModels
from exactmtp.solvers.proofs.optimum import exact_result, is_cheap
from exactmtp.solvers.proofs.point import MeasuredPoint, Miss, inner_slope, largest_dense_terms, value_in
from exactmtp.solvers.proofs.points import downhill_results, feasible_results
from exactmtp.solvers.proofs.repair import Repair, repair
from exactmtp.solvers.proofs.statuses import plain_conflict, status_result
from exactmtp.solvers.proofs.unsolved import unsolved_result
from exactmtp.solvers.proofs.warm_start import basic_solution

__all__ = [
    "DATA_TOL",
    "Guess",
    "MeasuredPoint",
    "Miss",
    "NearbyModels",
    "Range",
    "Repair",
    "as_its_own_nearby_model",
    "backward_error",
    "basic_solution",
    "descent_direction",
    "downhill_results",
    "exact_result",
    "excess",
    "excesses",
    "feasible_results",
    "given_result",
    "inner_slope",
    "is_cheap",
    "is_hopeless",
    "is_widened",
    "joined",
    "largest_dense_terms",
    "may_close_margin",
    "no_proof",
    "outward_moves",
    "plain_conflict",
    "repair",
    "slope_range",
    "status_result",
    "unsolved_result",
    "value_in",
    "widening_for",
    "with_nearby",
    "with_point",
]
