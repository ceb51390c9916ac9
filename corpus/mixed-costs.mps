NAME          mixed-costs
ROWS
 N  obj
 L  ub0
 L  ub1
COLUMNS
    x0        obj       1099511627776
    x0        ub0       -1
    x1        obj       -1099511627776
    x1        ub0       1
    x2        obj       -1
    x2        ub1       1
RHS
    RHS       ub1       1
BOUNDS
 UP BND       x0        1000
 UP BND       x1        1000
 UP BND       x2        1000
ENDATA
