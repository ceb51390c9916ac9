NAME          parallel-arcs
ROWS
 N  obj
 E  n1
 E  n2
COLUMNS
    a1        obj       1
    a1        n1        1
    a1        n2        -1
    a2        obj       2
    a2        n1        1
    a2        n2        -1
    a3        obj       -1
    a3        n1        -1
    a3        n2        1
    a4        obj       -1
RHS
    RHS       n1        4
    RHS       n2        -4
BOUNDS
 UP BND       a1        3
 UP BND       a2        3
 UP BND       a3        3
 UP BND       a4        2
ENDATA
