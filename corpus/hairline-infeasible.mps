NAME          hairline-infeasible
ROWS
 N  obj
 L  ub0
 L  ub1
COLUMNS
    x0        obj       1
    x0        ub0       1
    x0        ub1       -1
    x1        obj       2
    x1        ub0       1
    x1        ub1       -1
RHS
    RHS       ub0       0.9999999999990905052982270717620849609375
    RHS       ub1       -1
ENDATA
