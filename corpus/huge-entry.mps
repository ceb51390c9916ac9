NAME          huge-entry
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       -1
    x0        ub0       10000000000000000
RHS
    RHS       ub0       100000000000000000
ENDATA
