NAME          hilbert-qp-6
ROWS
 N  obj
COLUMNS
    x0        obj       -67914
    x1        obj       -44154
    x2        obj       -33759
    x3        obj       -27599
    x4        obj       -23441
    x5        obj       -20417
RHS
QUADOBJ
    x0        x0        27720
    x0        x1        13860
    x0        x2        9240
    x0        x3        6930
    x0        x4        5544
    x0        x5        4620
    x1        x1        9240
    x1        x2        6930
    x1        x3        5544
    x1        x4        4620
    x1        x5        3960
    x2        x2        5544
    x2        x3        4620
    x2        x4        3960
    x2        x5        3465
    x3        x3        3960
    x3        x4        3465
    x3        x5        3080
    x4        x4        3080
    x4        x5        2772
    x5        x5        2520
ENDATA
