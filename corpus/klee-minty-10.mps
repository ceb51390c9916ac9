NAME          klee-minty-10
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
    x0        obj       -512
    x0        ub0       1
    x0        ub1       4
    x0        ub2       8
    x0        ub3       16
    x0        ub4       32
    x0        ub5       64
    x0        ub6       128
    x0        ub7       256
    x0        ub8       512
    x0        ub9       1024
    x1        obj       -256
    x1        ub1       1
    x1        ub2       4
    x1        ub3       8
    x1        ub4       16
    x1        ub5       32
    x1        ub6       64
    x1        ub7       128
    x1        ub8       256
    x1        ub9       512
    x2        obj       -128
    x2        ub2       1
    x2        ub3       4
    x2        ub4       8
    x2        ub5       16
    x2        ub6       32
    x2        ub7       64
    x2        ub8       128
    x2        ub9       256
    x3        obj       -64
    x3        ub3       1
    x3        ub4       4
    x3        ub5       8
    x3        ub6       16
    x3        ub7       32
    x3        ub8       64
    x3        ub9       128
    x4        obj       -32
    x4        ub4       1
    x4        ub5       4
    x4        ub6       8
    x4        ub7       16
    x4        ub8       32
    x4        ub9       64
    x5        obj       -16
    x5        ub5       1
    x5        ub6       4
    x5        ub7       8
    x5        ub8       16
    x5        ub9       32
    x6        obj       -8
    x6        ub6       1
    x6        ub7       4
    x6        ub8       8
    x6        ub9       16
    x7        obj       -4
    x7        ub7       1
    x7        ub8       4
    x7        ub9       8
    x8        obj       -2
    x8        ub8       1
    x8        ub9       4
    x9        obj       -1
    x9        ub9       1
RHS
    RHS       ub0       5
    RHS       ub1       25
    RHS       ub2       125
    RHS       ub3       625
    RHS       ub4       3125
    RHS       ub5       15625
    RHS       ub6       78125
    RHS       ub7       390625
    RHS       ub8       1953125
    RHS       ub9       9765625
ENDATA
