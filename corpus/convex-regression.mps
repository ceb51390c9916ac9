NAME          convex-regression
ROWS
 N  obj
 L  ub0
 L  ub1
 L  ub2
 L  ub3
 L  ub4
 L  ub5
 L  ub6
 L  ub7
 L  ub8
 L  ub9
COLUMNS
    x0        obj       25
    x0        ub0       -1
    x1        obj       16
    x1        ub0       2
    x1        ub1       -1
    x2        obj       9
    x2        ub0       -1
    x2        ub1       2
    x2        ub2       -1
    x3        obj       4
    x3        ub1       -1
    x3        ub2       2
    x3        ub3       -1
    x4        obj       1
    x4        ub2       -1
    x4        ub3       2
    x4        ub4       -1
    x5        ub3       -1
    x5        ub4       2
    x5        ub5       -1
    x6        obj       1
    x6        ub4       -1
    x6        ub5       2
    x6        ub6       -1
    x7        obj       4
    x7        ub5       -1
    x7        ub6       2
    x7        ub7       -1
    x8        obj       9
    x8        ub6       -1
    x8        ub7       2
    x8        ub8       -1
    x9        obj       16
    x9        ub7       -1
    x9        ub8       2
    x9        ub9       -1
    x10       obj       25
    x10       ub8       -1
    x10       ub9       2
    x11       obj       36
    x11       ub9       -1
RHS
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
 FR BND       x9
 FR BND       x10
 FR BND       x11
QUADOBJ
    x0        x0        1
    x1        x1        1
    x2        x2        1
    x3        x3        1
    x4        x4        1
    x5        x5        1
    x6        x6        1
    x7        x7        1
    x8        x8        1
    x9        x9        1
    x10       x10       1
    x11       x11       1
ENDATA
