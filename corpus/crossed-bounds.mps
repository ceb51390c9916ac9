NAME          crossed-bounds
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       1
    x0        ub0       1
    x1        obj       1
    x1        ub0       1
RHS
    RHS       ub0       4
BOUNDS
 LO BND       x0        0
 UP BND       x0        -2
ENDATA
