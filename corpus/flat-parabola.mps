NAME          flat-parabola
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       -1
    x1        obj       -1
    x1        ub0       1
RHS
    RHS       ub0       5
BOUNDS
 FR BND       x0
 FR BND       x1
QUADOBJ
    x0        x0        0.000000000931322574615478515625
    x1        x1        1
ENDATA
