NAME          weakly-active
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        ub0       1
    x1        obj       -2
    x1        ub0       1
RHS
    RHS       ub0       1
QUADOBJ
    x0        x0        2
    x1        x1        2
ENDATA
