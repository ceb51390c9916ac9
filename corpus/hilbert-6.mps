NAME          hilbert-6
ROWS
 N  obj
 E  eq0
 E  eq1
 E  eq2
 E  eq3
 E  eq4
 E  eq5
COLUMNS
    x0        obj       1
    x0        eq0       27720
    x0        eq1       13860
    x0        eq2       9240
    x0        eq3       6930
    x0        eq4       5544
    x0        eq5       4620
    x1        obj       -1
    x1        eq0       13860
    x1        eq1       9240
    x1        eq2       6930
    x1        eq3       5544
    x1        eq4       4620
    x1        eq5       3960
    x2        obj       1
    x2        eq0       9240
    x2        eq1       6930
    x2        eq2       5544
    x2        eq3       4620
    x2        eq4       3960
    x2        eq5       3465
    x3        obj       -1
    x3        eq0       6930
    x3        eq1       5544
    x3        eq2       4620
    x3        eq3       3960
    x3        eq4       3465
    x3        eq5       3080
    x4        obj       1
    x4        eq0       5544
    x4        eq1       4620
    x4        eq2       3960
    x4        eq3       3465
    x4        eq4       3080
    x4        eq5       2772
    x5        obj       -1
    x5        eq0       4620
    x5        eq1       3960
    x5        eq2       3465
    x5        eq3       3080
    x5        eq4       2772
    x5        eq5       2520
RHS
    RHS       eq0       67914
    RHS       eq1       44154
    RHS       eq2       33759
    RHS       eq3       27599
    RHS       eq4       23441
    RHS       eq5       20417
BOUNDS
 FR BND       x0
 FR BND       x1
 FR BND       x2
 FR BND       x3
 FR BND       x4
 FR BND       x5
ENDATA
