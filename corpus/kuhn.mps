NAME          kuhn
ROWS
 N  obj
 L  ub0
 L  ub1
 L  ub2
COLUMNS
    x0        obj       -2
    x0        ub0       -2
    x0        ub1       1/3
    x0        ub2       2
    x1        obj       -3
    x1        ub0       -9
    x1        ub1       1
    x1        ub2       3
    x2        obj       1
    x2        ub0       1
    x2        ub1       -1/3
    x2        ub2       -1
    x3        obj       12
    x3        ub0       9
    x3        ub1       -2
    x3        ub2       -12
RHS
    RHS       ub2       2
ENDATA
