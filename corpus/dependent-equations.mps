NAME          dependent-equations
ROWS
 N  obj
 E  eq0
 E  eq1
 E  eq2
COLUMNS
    x0        obj       1
    x0        eq0       1
    x0        eq2       1
    x1        obj       2
    x1        eq0       1
    x1        eq1       1
    x1        eq2       2
    x2        obj       3
    x2        eq1       1
    x2        eq2       1
RHS
    RHS       eq0       1
    RHS       eq1       1
    RHS       eq2       2
ENDATA
