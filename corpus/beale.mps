NAME          beale
ROWS
 N  obj
 L  ub0
 L  ub1
 L  ub2
COLUMNS
    x0        obj       -0.75
    x0        ub0       0.25
    x0        ub1       0.5
    x1        obj       20
    x1        ub0       -8
    x1        ub1       -12
    x2        obj       -0.5
    x2        ub0       -1
    x2        ub1       -0.5
    x2        ub2       1
    x3        obj       6
    x3        ub0       9
    x3        ub1       3
RHS
    RHS       ub2       1
ENDATA
