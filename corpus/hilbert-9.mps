NAME          hilbert-9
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
 E  eq8
COLUMNS
    x0        obj       1
    x0        eq0       12252240
    x0        eq1       6126120
    x0        eq2       4084080
    x0        eq3       3063060
    x0        eq4       2450448
    x0        eq5       2042040
    x0        eq6       1750320
    x0        eq7       1531530
    x0        eq8       1361360
    x1        obj       -1
    x1        eq0       6126120
    x1        eq1       4084080
    x1        eq2       3063060
    x1        eq3       2450448
    x1        eq4       2042040
    x1        eq5       1750320
    x1        eq6       1531530
    x1        eq7       1361360
    x1        eq8       1225224
    x2        obj       1
    x2        eq0       4084080
    x2        eq1       3063060
    x2        eq2       2450448
    x2        eq3       2042040
    x2        eq4       1750320
    x2        eq5       1531530
    x2        eq6       1361360
    x2        eq7       1225224
    x2        eq8       1113840
    x3        obj       -1
    x3        eq0       3063060
    x3        eq1       2450448
    x3        eq2       2042040
    x3        eq3       1750320
    x3        eq4       1531530
    x3        eq5       1361360
    x3        eq6       1225224
    x3        eq7       1113840
    x3        eq8       1021020
    x4        obj       1
    x4        eq0       2450448
    x4        eq1       2042040
    x4        eq2       1750320
    x4        eq3       1531530
    x4        eq4       1361360
    x4        eq5       1225224
    x4        eq6       1113840
    x4        eq7       1021020
    x4        eq8       942480
    x5        obj       -1
    x5        eq0       2042040
    x5        eq1       1750320
    x5        eq2       1531530
    x5        eq3       1361360
    x5        eq4       1225224
    x5        eq5       1113840
    x5        eq6       1021020
    x5        eq7       942480
    x5        eq8       875160
    x6        obj       1
    x6        eq0       1750320
    x6        eq1       1531530
    x6        eq2       1361360
    x6        eq3       1225224
    x6        eq4       1113840
    x6        eq5       1021020
    x6        eq6       942480
    x6        eq7       875160
    x6        eq8       816816
    x7        obj       -1
    x7        eq0       1531530
    x7        eq1       1361360
    x7        eq2       1225224
    x7        eq3       1113840
    x7        eq4       1021020
    x7        eq5       942480
    x7        eq6       875160
    x7        eq7       816816
    x7        eq8       765765
    x8        obj       1
    x8        eq0       1361360
    x8        eq1       1225224
    x8        eq2       1113840
    x8        eq3       1021020
    x8        eq4       942480
    x8        eq5       875160
    x8        eq6       816816
    x8        eq7       765765
    x8        eq8       720720
RHS
    RHS       eq0       34661198
    RHS       eq1       23634182
    RHS       eq2       18621902
    RHS       eq3       15558842
    RHS       eq4       13438262
    RHS       eq5       11862974
    RHS       eq6       10637750
    RHS       eq7       9653195
    RHS       eq8       8842385
BOUNDS
 FR BND       x0
 FR BND       x1
 FR BND       x2
 FR BND       x3
 FR BND       x4
 FR BND       x5
 FR BND       x6
 FR BND       x7
 FR BND       x8
ENDATA
