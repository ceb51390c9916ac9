* Traps solvers that drop small coefficients: each gram carries 1e-10 grams of an impurity.
NAME trace-impurity
OBJSENSE
    MAX
ROWS
 N output
 L impurity
COLUMNS
 grams output 1
 grams impurity 0.0000000001
RHS
 rhs impurity 1
BOUNDS
 UP bnd grams 1000000000000
ENDATA
