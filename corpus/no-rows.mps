NAME          no-rows
ROWS
 N  obj
COLUMNS
    x0        obj       1
    x1        obj       -2
    x2        obj       3
RHS
BOUNDS
 LO BND       x0        1
 UP BND       x0        2
 LO BND       x1        -1
 UP BND       x1        5
 FX BND       x2        4
ENDATA
