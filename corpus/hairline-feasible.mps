NAME          hairline-feasible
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
    RHS       ub0       1.0000000000009094947017729282379150390625
    RHS       ub1       -1
ENDATA
