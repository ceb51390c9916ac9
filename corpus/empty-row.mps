NAME          empty-row
ROWS
 N  obj
 L  ub0
 L  ub1
COLUMNS
    x0        obj       1
    x0        ub1       1
RHS
    RHS       ub0       -1
    RHS       ub1       1
ENDATA
