NAME          decimal-sum
ROWS
 N  obj
 E  eq0
COLUMNS
    x0        obj       1
    x0        eq0       1
    x1        obj       1
    x1        eq0       1
RHS
    RHS       eq0       0.3
BOUNDS
 FX BND       x0        0.1
 FX BND       x1        0.2
ENDATA
