NAME          empty-column
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       1
    x0        ub0       1
    x1        obj       -1
RHS
    RHS       ub0       1
ENDATA
