NAME          chvatal
ROWS
 N  obj
 L  ub0
 L  ub1
 L  ub2
COLUMNS
    x0        obj       -10
    x0        ub0       0.5
    x0        ub1       0.5
    x0        ub2       1
    x1        obj       57
    x1        ub0       -5.5
    x1        ub1       -1.5
    x2        obj       9
    x2        ub0       -2.5
    x2        ub1       -0.5
    x3        obj       24
    x3        ub0       9
    x3        ub1       1
RHS
    RHS       ub2       1
ENDATA
