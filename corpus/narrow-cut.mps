NAME          narrow-cut
ROWS
 N  obj
 E  n1
 E  n2
 E  n3
 E  n4
COLUMNS
    a1        obj       1
    a1        n1        1
    a1        n2        -1
    a2        obj       1
    a2        n1        1
    a2        n3        -1
    a3        obj       1
    a3        n2        1
    a3        n3        -1
    a4        obj       1
    a4        n2        1
    a4        n4        -1
    a5        obj       1
    a5        n3        1
    a5        n4        -1
RHS
    RHS       n1        5
    RHS       n4        -5
BOUNDS
 UP BND       a1        9
 UP BND       a2        2
 UP BND       a3        1
 UP BND       a4        1
 UP BND       a5        9
ENDATA
