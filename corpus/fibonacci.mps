NAME          fibonacci
ROWS
 N  obj
 E  eq0
 E  eq1
COLUMNS
    x0        obj       1
    x0        eq0       165580141
    x0        eq1       102334155
    x1        obj       1
    x1        eq0       102334155
    x1        eq1       63245986
RHS
    RHS       eq0       1
BOUNDS
 FR BND       x0
 FR BND       x1
ENDATA
