NAME          single-point
ROWS
 N  obj
 L  ub0
 L  ub1
 L  ub2
 L  ub3
 L  ub4
COLUMNS
    x0        obj       1
    x0        ub0       1
    x0        ub2       -1
    x0        ub3       1
    x0        ub4       -1
    x1        obj       -2
    x1        ub0       -1
    x1        ub1       1
    x1        ub3       1
    x2        obj       1
    x2        ub1       -1
    x2        ub2       1
    x2        ub3       1
RHS
    RHS       ub3       3
    RHS       ub4       -1
BOUNDS
 FR BND       x0
 FR BND       x1
 FR BND       x2
ENDATA
