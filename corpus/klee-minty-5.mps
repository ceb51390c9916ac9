NAME          klee-minty-5
ROWS
 N  obj
 L  ub0
 L  ub1
 L  ub2
 L  ub3
 L  ub4
COLUMNS
    x0        obj       -16
    x0        ub0       1
    x0        ub1       4
    x0        ub2       8
    x0        ub3       16
    x0        ub4       32
    x1        obj       -8
    x1        ub1       1
    x1        ub2       4
    x1        ub3       8
    x1        ub4       16
    x2        obj       -4
    x2        ub2       1
    x2        ub3       4
    x2        ub4       8
    x3        obj       -2
    x3        ub3       1
    x3        ub4       4
    x4        obj       -1
    x4        ub4       1
RHS
    RHS       ub0       5
    RHS       ub1       25
    RHS       ub2       125
    RHS       ub3       625
    RHS       ub4       3125
ENDATA
