NAME          qp-infeasible
ROWS
 N  obj
 L  ub0
 L  ub1
COLUMNS
    x0        ub0       1
    x0        ub1       -1
    x1        ub0       1
    x1        ub1       -1
RHS
    RHS       ub0       0.99999904632568359375
    RHS       ub1       -1
BOUNDS
 FR BND       x0
 FR BND       x1
QUADOBJ
    x0        x0        2
    x1        x1        2
ENDATA
