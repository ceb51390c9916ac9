NAME          far-feasible
ROWS
 N  obj
 L  ub0
 L  ub1
COLUMNS
    x0        obj       1
    x0        ub0       1
    x0        ub1       -1.000000000931322574615478515625
    x1        obj       1
    x1        ub0       -1
    x1        ub1       1
RHS
    RHS       ub1       -1
ENDATA
