NAME          barely-nonconvex
ROWS
 N  obj
COLUMNS
    x0        obj       0
    x1        obj       0
RHS
BOUNDS
 LO BND       x0        -1
 UP BND       x0        1
 LO BND       x1        -1
 UP BND       x1        1
QUADOBJ
    x0        x0        1
    x0        x1        1
    x1        x1        0.99999999999999911182158029987476766109466552734375
ENDATA
