NAME          shallow-slope
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       1
    x0        ub0       -1
    x1        obj       -1.000000000931322574615478515625
    x1        ub0       1
RHS
BOUNDS
 UP BND       x0        1099511627776
 UP BND       x1        1099511627776
ENDATA
