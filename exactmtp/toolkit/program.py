"""A problem in the paper's own terms: a subspace, a function for each variable, and full vectors x and v."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.intervals import Enclosure, exactly
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Number, rational
from exactmtp.functions.building import checkable
from exactmtp.functions.cost import Proper
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.user_input import finite_numbers, sparse_rows
from exactmtp.model.duality import dual
from exactmtp.model.problem import Problem
from exactmtp.model.separable import separable
from exactmtp.model.splitting import split_loss
from exactmtp.solvers.feasibility.existence import Feasibility
from exactmtp.solvers.iterative.descent import Descent, step_limit
from exactmtp.solvers.results.existence import Existence
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import solve
from exactmtp.subspaces.subspace import Subspace
from exactmtp.subspaces.tableau import Point
from exactmtp.toolkit.function import Function, Value, total
from exactmtp.toolkit.program_result import ProgramResult, with_variables
from exactmtp.toolkit.rules import Chooser, Rule
from exactmtp.toolkit.run import Run


class Program(Problem):
    """A monotropic program in the paper's form (P): minimise F(x) = Σ f_j(x_j) over a subspace C.

    A program is a `Problem`, so `exactmtp.solve` and `exactmtp.write` accept it. The dual problem (D) is over
    the orthogonal complement D of C, and its variables are called v.

    Args:
        subspace: The subspace C.
        functions: The cost f_j of each variable, as a `Function` or an expression in x.
        names: The names of the variables, by default x0, x1, ...

    Examples:
        >>> import exactmtp
        >>> program = Program(exactmtp.Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"], names=["a", "b"])
        >>> exactmtp.solve(program).objective
        Fraction(2, 1)
    """

    _places: Sequence[int]  # where each of the paper's variables stands among the columns and rows

    def __init__(
        self, subspace: Subspace, functions: Iterable[Any], names: Sequence[str] | None = None
    ) -> None:
        costs = [checkable(Function(function).cost) for function in functions]
        labels = [f"x{j}" for j in range(subspace.size)] if names is None else list(names)
        if not len(costs) == len(set(labels)) == len(labels) == subspace.size:
            raise InputError(f"the subspace needs {subspace.size} functions, with as many different names")
        order, matrix = subspace.layout
        ordered = [labels[j] for j in order]
        problem = Problem(ordered[: matrix.width], ordered[matrix.width :], matrix, [costs[j] for j in order])
        places = sorted(range(len(order)), key=order.__getitem__)  # the inverse of `order`
        self._adopt(problem, places)

    def _adopt(self, problem: Problem, places: Sequence[int]) -> Program:
        vars(self).update(vars(problem), _places=places)
        return self

    @staticmethod
    def of(problem: Problem) -> Program:
        """Convert any `problem` to a program, whose variables are the problem's columns and then its rows.

        A quadratic term is first rewritten as a sum of squares, by `exactmtp.separable`.

        Examples:
            >>> import exactmtp
            >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
            >>> Program.of(problem).F([4])
            Fraction(12, 1)
        """
        if isinstance(problem, Program):
            return problem
        problem = separable(problem)
        dual(problem)  # refuses what has no proper function for each variable
        return Program.__new__(Program)._adopt(problem, range(len(problem.costs)))

    @staticmethod
    def preseparable(
        terms: Iterable[tuple[Any, Any]], constraints: Iterable[tuple[Any, Any, Any]] = ()
    ) -> Program:
        """Build a program that minimises a sum of convex functions of linear forms in w.

        This is the paper's problem (1.1)-(1.2). The program's variables are w0, w1, ..., then t0, t1, ... for
        the terms, then k0, k1, ... for the constraints.

        Args:
            terms: Pairs (a, f), each of which adds f(a·w) to the objective. Here a is a list of coefficients,
                and f is a `Function` or an expression in x.
            constraints: Triples (lower, a, upper), each of which requires lower ≤ a·w ≤ upper. None means no
                bound.

        Examples:
            >>> Program.preseparable([([1, -1], "abs(x)")], constraints=[(1, [1, 1], None)]).names
            ['w0', 'w1', 't0', 'k0']
        """
        terms, constraints = list(terms), list(constraints)
        forms = [form for form, _ in terms] + [form for _, form, _ in constraints]
        rows, width = sparse_rows(forms, "the forms")
        functions = [Function()] * width + [Function(function) for _, function in terms]
        functions += [Function(0, lower, upper) for lower, _, upper in constraints]
        column_names = [f"w{j}" for j in range(width)]
        row_names = [f"t{k}" for k in range(len(terms))] + [f"k{k}" for k in range(len(constraints))]
        matrix = Matrix(width, rows).transposed()
        costs = [checkable(function.cost) for function in functions]
        return Program.of(Problem(column_names, row_names, matrix, costs))

    @property
    def names(self) -> list[str]:
        """The names of the variables, in the order of the entries of x and v.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "abs(x)"]).names
            ['x0', 'x1']
        """
        names = [*self.column_names, *self.row_names]
        return [names[j] for j in self._places]

    @property
    def functions(self) -> list[Function]:
        """The function f_j of each variable.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "abs(x)"]).functions[1](-3)
            Fraction(3, 1)
        """
        return [Function(self.costs[j]) for j in self._places]

    @property
    def subspace(self) -> Subspace:
        """The subspace C, in which x must lie.

        Examples:
            >>> (4, 4) in Program(Subspace.kernel([[1, -1]]), ["x**2", "abs(x)"]).subspace
            True
        """
        variable_at = {place: j for j, place in enumerate(self._places)}
        equations = []
        for own_place, row in enumerate(self.matrix.rows, self.matrix.width):
            equation = row | {own_place: fmpq(-1)}  # the row's form less the row's own variable is 0
            equations.append({variable_at[place]: entry for place, entry in equation.items()})
        return Subspace(len(variable_at), equations)

    def _held(self, vector: Any, what: str) -> list[fmpq]:
        """Reorder a vector from the order of the paper's variables to that of the columns and rows."""
        entries = finite_numbers(vector, what, len(self._places))
        return [entry for _, entry in sorted(zip(self._places, entries))]

    def F(self, x: Any) -> Value:
        """The objective F at `x`, including the constant term.

        F is always the function that is minimised, so for a maximisation it is the negated objective.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"]).F([1, 1])
            Fraction(2, 1)
        """
        pairs = zip(self.proper_costs, self._held(x, "x"))
        terms = [f.enclose(entry) for f, entry in pairs]
        return total([exactly(self.constant), *terms])

    def G(self, v: Any) -> Value:
        """The conjugate G of F, at `v`. For any v in the complement D, -G(v) is a lower bound on min F.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"]).G([2, -2])
            Fraction(-2, 1)
        """
        pairs = zip(self.proper_costs, self._held(v, "v"))
        terms = [f.conjugate().enclose(entry) for f, entry in pairs]
        return total([exactly(-self.constant), *terms])

    def derivative(self, x: Any, z: Any) -> Value:
        """The directional derivative F'(x; z) at `x` in the direction `z`, by Proposition 1.

        F(x) must be finite.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"]).derivative([0, 0], [1, 1])
            Fraction(-4, 1)
        """
        terms = list(zip(self.proper_costs, self._held(x, "x"), self._held(z, "z")))
        if any(value not in f.domain for f, value, _ in terms):
            raise InputError("F'(x; z) is defined only where F(x) is finite")
        return total(_directional_slope(f, value, rate) for f, value, rate in terms if rate)

    def line_search(self, x: Any, z: Any) -> Value:
        """The smallest step t ≥ 0 that minimises F(x + t·z), or `INF` if F keeps decreasing.

        F must be finite at `x`, and `z` may be any direction. With smooth costs, the result may be an
        `Interval` that contains the step.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"]).line_search([0, 0], [3, 3])
            Fraction(1, 3)
        """
        terms = list(zip(self.proper_costs, self._held(x, "x"), self._held(z, "z")))
        if any(value not in f.domain for f, value, _ in terms):
            raise InputError("a line search must start where F(x) is finite")
        moving = (Function(f).substituted(rate, value) for f, value, rate in terms if rate)
        line = sum(moving, Function(0, lower=0))
        conjugate = line.conjugate()  # whose subgradients at 0 are the minimisers
        return conjugate.left_derivative(0) if 0 in conjugate.regular_domain else INF

    def existence(self) -> Existence:
        """Decide whether (P), (D) and the equilibrium problem (E) have solutions, by Theorem 4.

        The result also says whether (P) and (D) are feasible and regularly feasible, with a witness for each.

        Examples:
            >>> program = Program(Subspace.kernel([[1, -1]]), ["exp(x)", "0"])
            >>> existence = program.existence()
            >>> existence.primal_solvable, existence.dual_solvable  # exp(x) never reaches its infimum
            (False, True)
        """
        return Feasibility(self.matrix, self.proper_costs).existence(self._places)

    def dual(self) -> Program:
        """The dual problem (D) as a program, with the variables in the same order.

        The dual's F is this program's G. If a cost is a sum with smooth terms, each of those terms gets a
        variable of its own, after the others.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"]).dual().F([2, -2])
            Fraction(-2, 1)
        """
        transposed = dual(self)
        m, n = transposed.matrix.width, transposed.matrix.height
        places = [*self._places, *range(len(self._places), n + m)]
        swapped = [j + m if j < n else j - n for j in places]  # columns have become rows, and rows columns
        return Program.__new__(Program)._adopt(transposed, swapped)

    def solve(self, **options: Any) -> ProgramResult:
        """Solve the program, and return a result that also has the paper's vectors `full_x` and `full_v`.

        `options` are passed to `exactmtp.solve`.

        Examples:
            >>> result = Program(Subspace.kernel([[1, -2]]), ["x**2", "(x - 5)**2"]).solve()
            >>> result.full_x, result.full_v
            ((Fraction(2, 1), Fraction(1, 1)), (Fraction(4, 1), Fraction(-8, 1)))
        """
        return with_variables(solve(self, **options), self._places)

    def equilibrium(self) -> tuple[Point, Point] | None:
        """A solution (x, v) of the equilibrium problem (E), that is, optimal solutions of (P) and (D).

        It is None if there is no solution, and `solve` then says why. Smooth costs raise `InputError`,
        because their solutions are seldom rational.

        Examples:
            >>> Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"]).equilibrium()
            ((Fraction(1, 1), Fraction(1, 1)), (Fraction(2, 1), Fraction(-2, 1)))
        """
        if self.has_smooth_costs:
            raise InputError(
                "with smooth costs (E) seldom has a rational solution; use `existence` and `solve`"
            )
        result = solve(self)
        if result.status == "undecided":
            raise LimitReached(result.reason)
        return self.pair(result)

    def pair(self, result: Result) -> tuple[Point, Point] | None:
        """The vectors (x, v) of all variables in a `result` of this program, or None if it lacks either.

        Examples:
            >>> program = Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"])
            >>> program.pair(solve(program))
            ((Fraction(1, 1), Fraction(1, 1)), (Fraction(2, 1), Fraction(-2, 1)))
        """
        full = with_variables(replace(result, problem=self), self._places)
        x, v = full.full_x, full.full_v
        return None if x is None or v is None else (x, v)

    def _descent(self, start: Any, on_dual: bool, rule: Rule | str, seed: int) -> Descent:
        def subspace() -> Subspace:
            return self.subspace.complement() if on_dual else self.subspace

        choose = Chooser(rule, seed, self._places, subspace)
        held = None if start is None else self._held(start, "the starting point")
        return Descent(self.matrix, self.proper_costs, dual=on_dual, start=held, choose=choose)

    def descent(
        self,
        start: Any = None,
        *,
        dual: bool = False,
        max_steps: int | None = None,
        rule: Rule | str = "first",
        seed: int = 0,
    ) -> Run:
        """Start a descent along elementary vectors with exact line search, as in section 2 of the paper.

        This method may zigzag for ever, so it stops as `undecided` after `max_steps`. It does not accept
        smooth costs.

        Args:
            start: A feasible starting point. By default one is found.
            dual: Whether to descend on the dual problem (D). `start` is then a vector v.
            max_steps: The limit on the number of steps. The default is 1000 + 20n, for n variables.
            rule: How to choose among the elementary directions of descent. "first" takes the one that the
                optimality test finds. "steepest" takes the steepest per unit of Euclidean length, and
                "random" takes a random one. These two list all directions at each step, so they suit small
                programs. A function `rule(x, directions)` gets an iterator over the directions at x, and must
                return one of them.
            seed: The seed of the rule "random".

        Returns:
            A `Run`, which is an iterator over the steps.

        Examples:
            >>> program = Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"])
            >>> [(step.direction, step.value) for step in program.descent(start=[5, 5])]
            [((-1, -1), Fraction(2, 1))]
        """
        descent = self._descent(start, dual, rule, seed)
        moves = descent.elementary(ZERO, step_limit(self.costs) if max_steps is None else max_steps)
        return Run(self, self._places, descent, moves, ZERO)

    def fortified(
        self,
        delta: Number,
        start: Any = None,
        *,
        alpha: Number | None = None,
        dual: bool = False,
        scaling: bool = False,
        rule: Rule | str = "first",
        seed: int = 0,
    ) -> Run:
        """Start a fortified descent, as in section 4 of the paper, which is sure to reach a gap of δ.

        Each step lowers the objective by more than ε = δ/n, for n variables.

        Args:
            delta: The positive gap δ at which the descent stops.
            start: A feasible starting point. By default one is found.
            alpha: If given, the descent also stops once F is at most this value. On the dual, G takes the
                place of F.
            dual: Whether to descend on the dual problem (D). `start` is then a vector v.
            scaling: Whether to start with a larger ε and lower it in stages, which usually takes far fewer
                steps.
            rule: As for `descent`, but the rule is offered only directions that gain more than ε.
            seed: The seed of the rule "random".

        Returns:
            A `Run`, which is an iterator over the steps.

        Examples:
            >>> program = Program(Subspace.kernel([[1, -1]]), ["x**2", "(x - 2)**2"])
            >>> steps = list(program.fortified("1/100", start=[5, 5]))
            >>> 2 <= steps[-1].value <= 2.01
            True
        """
        gap = rational(delta, "delta")
        if gap <= 0:
            raise InputError("delta must be positive")
        constant = -self.constant if dual else self.constant  # which the descent leaves out
        floor = NEG_INF if alpha is None else rational(alpha, "alpha") - constant
        descent = self._descent(start, dual, rule, seed)
        aim = gap / split_loss(self)
        moves = descent.fortified(aim, floor, scaling)
        return Run(self, self._places, descent, moves, gap, descent.iteration_bound(aim, floor), floor)


def _directional_slope(f: Proper, x: fmpq, rate: fmpq) -> Enclosure:
    """f'(x; rate), for a rate other than 0."""
    end_ahead = f.upper if rate > 0 else f.lower
    # At an end of the domain with no subgradient, `slopes` gives the inner slope on both sides. So a
    # direction that leaves the domain needs a test of its own.
    if x == end_ahead:
        return exactly(INF)
    left, right = f.slopes(x)
    slope = right if rate > 0 else left
    return slope.affine(rate)
