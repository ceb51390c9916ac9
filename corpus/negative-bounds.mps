NAME          negative-bounds
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       1
    x0        ub0       -1
RHS
    RHS       ub0       5
BOUNDS
 LO BND       x0        -3
 UP BND       x0        4
ENDATA
