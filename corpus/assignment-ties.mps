NAME          assignment-ties
ROWS
 N  obj
 E  eq0
 E  eq1
 E  eq2
 E  eq3
 E  eq4
 E  eq5
 E  eq6
 E  eq7
COLUMNS
    x0        eq0       1
    x0        eq4       1
    x1        obj       1
    x1        eq0       1
    x1        eq5       1
    x2        obj       2
    x2        eq0       1
    x2        eq6       1
    x3        obj       3
    x3        eq0       1
    x3        eq7       1
    x4        obj       1
    x4        eq1       1
    x4        eq4       1
    x5        obj       2
    x5        eq1       1
    x5        eq5       1
    x6        obj       3
    x6        eq1       1
    x6        eq6       1
    x7        obj       4
    x7        eq1       1
    x7        eq7       1
    x8        obj       2
    x8        eq2       1
    x8        eq4       1
    x9        obj       3
    x9        eq2       1
    x9        eq5       1
    x10       obj       4
    x10       eq2       1
    x10       eq6       1
    x11       obj       5
    x11       eq2       1
    x11       eq7       1
    x12       obj       3
    x12       eq3       1
    x12       eq4       1
    x13       obj       4
    x13       eq3       1
    x13       eq5       1
    x14       obj       5
    x14       eq3       1
    x14       eq6       1
    x15       obj       6
    x15       eq3       1
    x15       eq7       1
RHS
    RHS       eq0       1
    RHS       eq1       1
    RHS       eq2       1
    RHS       eq3       1
    RHS       eq4       1
    RHS       eq5       1
    RHS       eq6       1
    RHS       eq7       1
ENDATA
