"""Theorems 2, 3 and 4 for piecewise quadratic costs."""

from math import inf

from exactmtp import solve
from proofs_checks.reference import F, G
from proofs_checks.strategies import CASES, feasible_instances, instances, reaching, vectors_in


@reaching("solves (E)", "only x optimal", "only v optimal", "neither")
def test_theorem_2(draw):
    instance, x = draw(feasible_instances())
    functions, pair, optimum = instance.functions, instance.solution(), instance.infimum()
    v = draw(vectors_in(instance.rows, instance.size))
    v = pair[1] if pair is not None and draw(vectors_in([[1]], 1))[0] >= 0 else v
    on_curves = all(b in f.subdifferential(a) for f, a, b in zip(instance.program().functions, x, v))
    x_optimal, v_optimal = F(functions, x) == optimum, -G(functions, v) == optimum > -inf
    assert on_curves == (x_optimal and v_optimal)
    return [["neither", "only v optimal"], ["only x optimal", "solves (E)"]][x_optimal][v_optimal]


@reaching(*CASES, "degenerate")
def test_theorem_3(draw):
    instance = draw(instances())
    program, case = instance.program(), instance.case()
    infimum, supremum = solve(program, method="exact").lower, solve(program.dual(), method="exact").upper
    if case == "optimal":
        x, v = instance.solution()
        assert infimum == supremum == F(instance.functions, x) == program.F(x) == -program.G(v)
        return [case, "degenerate"] if instance.is_degenerate(x, v) else case
    expected = {
        "primal infeasible": (inf, inf),
        "dual infeasible": (-inf, -inf),
        "both infeasible": (inf, -inf),
    }
    assert (infimum, supremum) == expected[case]
    return case


@reaching(*CASES)
def test_theorem_4(draw):
    """Here feasible is regularly feasible, so (a), (b) and (c) all ask that both problems be feasible."""
    instance = draw(instances())
    program, feasible = instance.program(), all(instance.feasibility())
    assert (solve(program).status == "optimal") == feasible
    assert (solve(program.dual()).status == "optimal") == feasible
    assert (instance.solution() is not None) == feasible
    return instance.case()
