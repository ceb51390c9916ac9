"""Small files of every format, and what the tests of the readers share."""

from fractions import Fraction

from exactmtp.base.numbers import Infinity, to_fraction

MPS = """\
* A comment
NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 L  cap
 N  gain
 G  need
 E  link
 N  spare
COLUMNS
    x         gain               1.5   cap                  1
    x         need                 2   spare                7
    y         gain                -2   link               1/3
    z         cap               1D-1   need                 0
RHS
    RHS       gain                 5   cap                  4
    RHS       need                 1
RANGES
    RNG       need                -2
BOUNDS
 UP BND       x                    3
 MI BND       y
 FX BND       z                 -.25
QUADOBJ
    x         x                   -2
    x         y                    1
ENDATA
"""

LP = r"""\Problem name: SAMPLE
Maximize
 gain: 1.5 x - 2y + 0 z
   + [ -2 x^2 + 2 x * y ]/2 - 5  \ a comment
Subject To
 cap: x + 1e-1 z <= 4
 need: 1 <= x + x <= 3
 link: 1/3 y = 0
 spare: 7 x >= -inf
Bounds
 x <= 3
 y free
 z = -.25
End
"""

# The solution files answer this model, with x = (1, 3), y = (2, 0) and reduced costs (0, 1).
SOLVED = """\
NAME
OBJSENSE MAX
ROWS
 N  obj
 L  cap
 N  spare
 G  r 2
COLUMNS
    x         obj                  2   cap                  1
    x         r 2                  1   spare                5
    y 1       obj                  3   cap                  1
RHS
    RHS       cap                  4   r 2                 -2
BOUNDS
 UP BND       y 1                  3
ENDATA
"""

_HIGHS_HEAD = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 11\n"
_HIGHS_BASIS = "HiGHS_basis_file v2\nValid\n# Columns 2\nx 1\ny_1 2\n# Rows 2\ncap 2\nr_2 1\n"

# Each with what it gives: x, y, reduced costs (d), the objective (o) and a basis (b).
SOLUTIONS = {
    "highs": (
        "xydob",
        _HIGHS_HEAD + "# Columns 2\nx 1\ny_1 3\n# Rows 2\ncap 4\nr_2 1\n\n# Dual solution values\nFeasible\n"
        "# Columns 2\nx 0\ny_1 1\n# Rows 2\ncap 2\nr_2 0\n\n# Basis\n" + _HIGHS_BASIS,
    ),
    "highs sparse": ("xo", _HIGHS_HEAD + "# Columns -2 sparse\nx 1 0\ny 1 3 1\n"),
    "highs basis": ("b", _HIGHS_BASIS),
    "highs basis v1": ("b", "HiGHS v1\nValid\n# Columns 2\n1 2 \n# Rows 2\n2 1 \n"),
    "highs table": (
        "xydob",
        """\
Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     BS            0          inf            1           -0  x
        1     UB            0            3            3            1  y 1
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB         -inf            4            4            2  cap
        1     BS           -2          inf            1            0  r_2

Model status: Optimal

Objective value: 11
""",
    ),
    "glpk": (
        "xydob",
        "c Problem:\nc Status:     OPTIMAL\nc\n"
        "s bas 2 2 f f 11\ni 1 u 4 2\ni 2 b 1 0\nj 1 b 1 0\nj 2 u 3 1\ne o f\n",
    ),
    "glpk with the objective row": (
        "xydob",
        "s bas 3 2 f f 11\ni 1 b 11 0\ni 2 u 4 2\ni 3 b 1 0\nj 1 b 1 0\nj 2 u 3 1\ne o f\n",
    ),
    "glpk with the free row": (
        "xydo",
        "s ipt 3 2 o 11\ni 1 4 2\ni 2 5 0\ni 3 1 0\nj 1 1 0\nj 2 3 1\ne o f\n",
    ),
    "glpk mip": ("xo", "s mip 2 2 o 11\ni 1 4\ni 2 1\nj 1 1\nj 2 3\ne o f\n"),
    "glpk report": (
        "xydob",
        """\
Problem:
Rows:       2
Columns:    2
Non-zeros:  3
Status:     OPTIMAL
Objective:  obj = 11 (MAXimum)

   No.   Row name   St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 cap          NU             4                           4             2
     2 r2
                    B              1            -2

   No. Column name  St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 x            B              1             0                       < eps
     2 y1           NU             3             0             3             1

Karush-Kuhn-Tucker optimality conditions:

End of output
""",
    ),
    "clp": ("xdo", "Optimal - objective value   11\n  0 x   1   0\n  1 y1   3   1\n"),
    "clp with rows": (
        "xydo",
        "Optimal - objective value   11\n**  0 cap  4  2\n  1 r2  1  -0\n  0 x   1   0\n  1 y1   3   1\n",
    ),
    "clp basis": ("b", "NAME     VALUES\n XU x   cap   1.\n UL y1   _dummy_   3.\nENDATA\n"),
    "fixed basis": ("b", "NAME\n XU x         cap\n UL y 1\nENDATA\n"),
    "soplex primal": (
        "x",
        "\nPrimal solution (name, value):\nx\t1\ny_1\t6/2\n"
        "All other variables are zero. Solution has 2 nonzero entries.\n",
    ),
    "soplex dual": (
        "yd",
        "\nDual solution (name, value):\ncap\t2\nAll other dual values are zero.\n\n"
        "Reduced costs (name, value):\ny_1\t1\nAll other reduced costs are zero (within 1.0e-16).\n",
    ),
    "qsopt": (
        "xydo",
        "status = OPTIMAL\nstatus OPTIMAL\n\tValue = 11\nVARS:\nx = 1\ny 1 = 3\nREDUCED COST:\ny 1 = 1\n"
        "PI:\ncap = 2\nSLACK:\nr 2 = 3\n",
    ),
    "scip": (
        "xo",
        "solution status: optimal solution found\nobjective value:  11\nx  1 \t(obj:2)\ny_1  3 \t(obj:3)\n",
    ),
    "gurobi": ("xo", "# Solution for model m\n# Objective value = 1.1e+01\nx 1\ny 1 3\n"),
    "miplib": ("xo", "=obj= 11\nx 1\ny_1 3\n"),
    "bare": ("x", "x = 1.0\n\ny 1\t3\n"),
}


def saved(folder, name, content):
    path = folder / name
    path.unlink(missing_ok=True)  # overwriting makes some file systems wait for the disk
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def stated(problem):
    """A model in plain Python and in the user's sense. Infinite sides are None."""

    def side(number):
        return None if isinstance(number, Infinity) else to_fraction(number)

    def entries(matrix, rows, sign):
        pairs = zip(problem.column_names, matrix.columns)
        return {(rows[i], name): to_fraction(a) * sign for name, column in pairs for i, a in column.items()}

    columns, rows, n = problem.column_names, problem.row_names, len(problem.column_names)
    return {
        "sense": problem.sense,
        "constant": to_fraction(problem.constant) * problem.sign,
        "columns": [
            (name, side(cost.lower), side(cost.upper), to_fraction(cost.affine()[0]) * problem.sign)
            for name, cost in zip(columns, problem.costs)
        ],
        "rows": [(name, side(cost.lower), side(cost.upper)) for name, cost in zip(rows, problem.costs[n:])],
        "A": entries(problem.matrix, rows, 1),
        "Q": problem.quadratic and entries(problem.quadratic, columns, problem.sign),
    }


# What MPS and LP both state.
SAMPLE = {
    "sense": "max",
    "constant": -5,
    "columns": [
        ("x", 0, 3, Fraction(3, 2)),
        ("y", None, None, -2),
        ("z", Fraction(-1, 4), Fraction(-1, 4), 0),
    ],
    "rows": [("cap", None, 4), ("need", 1, 3), ("link", 0, 0), ("spare", None, None)],
    "A": {
        ("cap", "x"): 1,
        ("need", "x"): 2,
        ("spare", "x"): 7,
        ("link", "y"): Fraction(1, 3),
        ("cap", "z"): Fraction(1, 10),
    },
    "Q": {("x", "x"): -2, ("x", "y"): 1, ("y", "x"): 1},
}
