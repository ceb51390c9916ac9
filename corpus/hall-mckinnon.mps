NAME          hall-mckinnon
ROWS
 N  obj
 L  ub0
 L  ub1
COLUMNS
    x0        obj       -2.3
    x0        ub0       0.4
    x0        ub1       -7.8
    x1        obj       -2.15
    x1        ub0       0.2
    x1        ub1       -1.4
    x2        obj       13.55
    x2        ub0       -1.4
    x2        ub1       7.8
    x3        obj       0.4
    x3        ub0       -0.2
    x3        ub1       0.4
RHS
ENDATA
