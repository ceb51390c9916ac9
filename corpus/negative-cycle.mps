NAME          negative-cycle
ROWS
 N  obj
 E  n1
 E  n2
 E  n3
COLUMNS
    a1        obj       1
    a1        n1        1
    a1        n2        -1
    a2        obj       -3
    a2        n2        1
    a2        n3        -1
    a3        obj       1
    a3        n1        -1
    a3        n3        1
RHS
    RHS       n1        1
    RHS       n2        -1
ENDATA
