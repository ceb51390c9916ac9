"""The notes that adapters attach to a claim. The verdict shows them after its reason."""

from collections.abc import Sequence

# Parts of the solver's answer that the claim leaves out.
NO_DUALS = "the duals were not judged"
NO_REDUCED_COSTS = "the reduced costs were not judged"
NO_BASIS = "the basis was not judged"
NO_RAY = "the solver's ray was not judged"
NO_FARKAS_VECTOR = "the solver's Farkas vector was not judged"
NO_VALUES = "the values that came with this status were not judged"
NO_POINT = "the solver holds no point"
POINT_NOT_FINITE = "the solver's point is not finite"

# Values that are not, or no longer, those of a solve.
NEVER_SOLVED = "the model has not been solved, so the values set in it are judged alone"
CHANGED = "the values have changed since the solve, so they are judged alone"

# Settings under which a status says nothing about the model.
CUTOFF = "the solver had a cutoff or an objective limit, so its status claims nothing"
ANY_GAP = "the solver's MIP gap let it stop at any point, so its status claims nothing"

# Notes that concern only one tool.
CPSAT_FIXED_HINTS = "the solver fixed variables at their hints, so its status claims nothing"
CPSAT_GAP_AT_ZERO = "the solver's gap has no relative form at a value of 0, so its status claims nothing"
COBRA_FLUXES_ALONE = "the fluxes are judged alone"
COBRA_LAST_ANSWER = "this is the solver's last answer, which is out of date if the model has changed since"
CVXPY_CHANGED_DUALS = "the duals have changed since the solve, and are judged as they are now"
CVXPY_CHANGED_OBJECTIVE = "values or parameters have changed since the solve, so the values are judged alone"
CVXPY_NO_NORM_VALUE = "the stated objective value, which is the norm's, was not judged"
CVXPY_SQUARED_NORM = "values are those of the squared norm, which has the same optimal points"
HIGHS_OWN_COPY = "judged on HiGHS's own copy of the model, which drops tiny coefficients; pass `model`"
HIGHS_RELAXED = "judged without integrality, since the option solve_relaxation is set"
HIGHS_SET_BY_HAND = "the values were set with setSolution, so they are judged alone"
NETWORKX_SIZE_UNKNOWN = "the size of a maximum flow was not found exactly"
POT_NO_SCALINGS = "the scalings in the log were not judged"
POT_RESCALED = "b was scaled to the mass of a, as ot.emd scales it"
PULP_OTHER_SLACKS = (
    "the values do not fit the solver's slacks, so they are taken to have changed and are judged alone"
)
PULP_RELAXED = "judged without integrality, since the solver was given mip=False"
PYOMO_NO_RESULT = "no result was given, so the model's values were taken to be claimed optimal"
PYOMO_OTHER_VALUES = "the point in the result was judged, and the model holds other values"
PYWRAPLP_AMBIGUOUS = "pywraplp also says INFEASIBLE where its solver found only 'infeasible or unbounded'"
QPSOLVERS_NO_POINT = "the values were not judged, since qpsolvers does not show that they are a point"
SCIP_OTHER_LP = "the duals were not judged, since SCIP's may be those of another LP"
SCIPY_RELAXED = "judged without integrality, which linprog ignores unless the method is 'highs'"

# With one of these notes the point is the user's own, so the solver's MIP gap and cutoff do not apply.
ON_VALUES_ALONE = frozenset(
    {NEVER_SOLVED, CHANGED, COBRA_FLUXES_ALONE, CVXPY_CHANGED_OBJECTIVE, HIGHS_SET_BY_HAND, PULP_OTHER_SLACKS}
)

_PARTS = {"y": "the duals", "reduced_costs": "the reduced costs", "objective": "the objective value"}


def not_finite(fields: Sequence[str]) -> str:
    """The note for the `fields` of a `Claim` in which the solver left an infinity or a NaN."""
    return "not judged, since not finite: " + ", ".join(_PARTS[field] for field in fields)


def objective_not_judged(objective: float) -> str:
    return f"the objective value in the result, {objective:.10g}, was not judged"


def other_objective(objective: float) -> str:
    return (
        f"the solver stated the objective value {objective:.10g}, which these values do not have; "
        "either they have changed since the solve or that value is wrong, so they are judged alone"
    )
