NAME          doubling-chain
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
 L  ub10
 L  ub11
 L  ub12
 L  ub13
 L  ub14
 L  ub15
 L  ub16
 L  ub17
 L  ub18
 L  ub19
 L  ub20
 L  ub21
 L  ub22
 L  ub23
 L  ub24
 L  ub25
 L  ub26
 L  ub27
 L  ub28
 L  ub29
 L  ub30
 L  ub31
 L  ub32
 L  ub33
 L  ub34
 L  ub35
 L  ub36
 L  ub37
 L  ub38
 L  ub39
COLUMNS
    x0        ub0       1
    x0        ub1       -2
    x1        ub1       1
    x1        ub2       -2
    x2        ub2       1
    x2        ub3       -2
    x3        ub3       1
    x3        ub4       -2
    x4        ub4       1
    x4        ub5       -2
    x5        ub5       1
    x5        ub6       -2
    x6        ub6       1
    x6        ub7       -2
    x7        ub7       1
    x7        ub8       -2
    x8        ub8       1
    x8        ub9       -2
    x9        ub9       1
    x9        ub10      -2
    x10       ub10      1
    x10       ub11      -2
    x11       ub11      1
    x11       ub12      -2
    x12       ub12      1
    x12       ub13      -2
    x13       ub13      1
    x13       ub14      -2
    x14       ub14      1
    x14       ub15      -2
    x15       ub15      1
    x15       ub16      -2
    x16       ub16      1
    x16       ub17      -2
    x17       ub17      1
    x17       ub18      -2
    x18       ub18      1
    x18       ub19      -2
    x19       ub19      1
    x19       ub20      -2
    x20       ub20      1
    x20       ub21      -2
    x21       ub21      1
    x21       ub22      -2
    x22       ub22      1
    x22       ub23      -2
    x23       ub23      1
    x23       ub24      -2
    x24       ub24      1
    x24       ub25      -2
    x25       ub25      1
    x25       ub26      -2
    x26       ub26      1
    x26       ub27      -2
    x27       ub27      1
    x27       ub28      -2
    x28       ub28      1
    x28       ub29      -2
    x29       ub29      1
    x29       ub30      -2
    x30       ub30      1
    x30       ub31      -2
    x31       ub31      1
    x31       ub32      -2
    x32       ub32      1
    x32       ub33      -2
    x33       ub33      1
    x33       ub34      -2
    x34       ub34      1
    x34       ub35      -2
    x35       ub35      1
    x35       ub36      -2
    x36       ub36      1
    x36       ub37      -2
    x37       ub37      1
    x37       ub38      -2
    x38       ub38      1
    x38       ub39      -2
    x39       obj       -1
    x39       ub39      1
RHS
    RHS       ub0       1
ENDATA
