NAME          big-m
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       -1
    x0        ub0       1
    x1        obj       1000000
    x1        ub0       -1000000000
RHS
BOUNDS
 UP BND       x0        100
 UP BND       x1        1
ENDATA
