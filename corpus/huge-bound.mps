NAME          huge-bound
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       -1
    x0        ub0       1
    x1        obj       1
    x1        ub0       -1
RHS
    RHS       ub0       10000000000000000000
BOUNDS
 UP BND       x0        1000000000000000000
 UP BND       x1        1000000000000000000
ENDATA
