"""Whether two models, or a cost and its expression, are the same function. Their forms may differ."""

from functools import reduce
from operator import add, mul, neg

from flint import arb, fmpq

from exactmtp.base.numbers import Infinity
from exactmtp.functions.cost import Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.functions.syntax import Call

PROBES = [fmpq(-7, 2), fmpq(-1), fmpq(-1, 3), fmpq(1, 4), fmpq(1), fmpq(3, 2), fmpq(5)]
FOLDS = {"+": add, "*": mul, "max": arb.max, "min": arb.min}
FUNCTIONS = {"neg": neg, "**": pow, "abs": abs, "exp": arb.exp, "log": arb.log, "sqrt": arb.sqrt}


def evaluated(tree, x):
    """A ball that holds the expression's value. Where there is none, the ball holds every number."""
    if not isinstance(tree, Call):
        return arb(tree)
    if tree.name == "x":
        return arb(x)
    arguments = [evaluated(argument, x) for argument in tree.arguments]
    if tree.name in FOLDS:
        return reduce(FOLDS[tree.name], arguments)
    return FUNCTIONS[tree.name](*arguments)


def ball(cost, x):
    """Around the cost's value, or None outside its domain and beyond the range of the enclosures."""
    if x not in cost.domain:
        return None
    ends = [cost.value(x)] * 2 if isinstance(cost, Curve) else cost.enclose(x)
    if any(isinstance(end, Infinity) for end in ends):
        return None
    return arb.union(*map(arb, ends))


def assert_denotes(tree, sign, cost):
    for x in PROBES:
        value = ball(cost, x)
        assert value is None or value.overlaps(sign * evaluated(tree, x)), f"another value at {x}"


def _frame(problem, are_linear):
    """All but the titles and the nonlinear costs. A writer may move an intercept into the constant."""
    lines = [cost.affine() for cost, is_linear in zip(problem.costs, are_linear) if is_linear]
    return {
        "names": (list(problem.column_names), list(problem.row_names)),
        "sense": problem.sense,
        "integers": problem.integers,
        "A": list(problem.matrix.columns),
        "Q": problem.quadratic and list(problem.quadratic.columns),
        "bounds": [(cost.lower, cost.upper) for cost in problem.costs],
        "slopes": [slope for slope, _ in lines],
        "constant": problem.constant + sum(intercept for _, intercept in lines),
    }


def assert_same_model(problem, copy):
    pairs = list(zip(problem.costs, copy.costs, strict=True))
    are_linear = [bool(cost.affine() and other.affine()) for cost, other in pairs]
    frame = _frame(problem, are_linear)
    for part, value in _frame(copy, are_linear).items():
        assert value == frame[part], f"the copy differs in: {part}"
    for (cost, other), is_linear in zip(pairs, are_linear):
        if isinstance(cost, Nowhere) or is_linear:
            continue
        for x in [cost.lower] if cost.lower == cost.upper else PROBES:
            value, other_value = ball(cost, x), ball(other, x)
            assert value is None or other_value is None or value.overlaps(other_value), f"differs at {x}"
