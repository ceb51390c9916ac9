NAME          halving-chain
ROWS
 N  obj
 L  ub0
 E  eq0
 E  eq1
 E  eq2
 E  eq3
 E  eq4
 E  eq5
 E  eq6
 E  eq7
 E  eq8
 E  eq9
 E  eq10
 E  eq11
 E  eq12
 E  eq13
 E  eq14
 E  eq15
 E  eq16
 E  eq17
 E  eq18
 E  eq19
 E  eq20
 E  eq21
 E  eq22
 E  eq23
 E  eq24
 E  eq25
 E  eq26
 E  eq27
 E  eq28
 E  eq29
 E  eq30
 E  eq31
 E  eq32
 E  eq33
 E  eq34
 E  eq35
 E  eq36
 E  eq37
 E  eq38
 E  eq39
COLUMNS
    x0        obj       1
    x0        eq0       2
    x0        eq1       -1
    x1        obj       1
    x1        eq1       2
    x1        eq2       -1
    x2        obj       1
    x2        eq2       2
    x2        eq3       -1
    x3        obj       1
    x3        eq3       2
    x3        eq4       -1
    x4        obj       1
    x4        eq4       2
    x4        eq5       -1
    x5        obj       1
    x5        eq5       2
    x5        eq6       -1
    x6        obj       1
    x6        eq6       2
    x6        eq7       -1
    x7        obj       1
    x7        eq7       2
    x7        eq8       -1
    x8        obj       1
    x8        eq8       2
    x8        eq9       -1
    x9        obj       1
    x9        eq9       2
    x9        eq10      -1
    x10       obj       1
    x10       eq10      2
    x10       eq11      -1
    x11       obj       1
    x11       eq11      2
    x11       eq12      -1
    x12       obj       1
    x12       eq12      2
    x12       eq13      -1
    x13       obj       1
    x13       eq13      2
    x13       eq14      -1
    x14       obj       1
    x14       eq14      2
    x14       eq15      -1
    x15       obj       1
    x15       eq15      2
    x15       eq16      -1
    x16       obj       1
    x16       eq16      2
    x16       eq17      -1
    x17       obj       1
    x17       eq17      2
    x17       eq18      -1
    x18       obj       1
    x18       eq18      2
    x18       eq19      -1
    x19       obj       1
    x19       eq19      2
    x19       eq20      -1
    x20       obj       1
    x20       eq20      2
    x20       eq21      -1
    x21       obj       1
    x21       eq21      2
    x21       eq22      -1
    x22       obj       1
    x22       eq22      2
    x22       eq23      -1
    x23       obj       1
    x23       eq23      2
    x23       eq24      -1
    x24       obj       1
    x24       eq24      2
    x24       eq25      -1
    x25       obj       1
    x25       eq25      2
    x25       eq26      -1
    x26       obj       1
    x26       eq26      2
    x26       eq27      -1
    x27       obj       1
    x27       eq27      2
    x27       eq28      -1
    x28       obj       1
    x28       eq28      2
    x28       eq29      -1
    x29       obj       1
    x29       eq29      2
    x29       eq30      -1
    x30       obj       1
    x30       eq30      2
    x30       eq31      -1
    x31       obj       1
    x31       eq31      2
    x31       eq32      -1
    x32       obj       1
    x32       eq32      2
    x32       eq33      -1
    x33       obj       1
    x33       eq33      2
    x33       eq34      -1
    x34       obj       1
    x34       eq34      2
    x34       eq35      -1
    x35       obj       1
    x35       eq35      2
    x35       eq36      -1
    x36       obj       1
    x36       eq36      2
    x36       eq37      -1
    x37       obj       1
    x37       eq37      2
    x37       eq38      -1
    x38       obj       1
    x38       eq38      2
    x38       eq39      -1
    x39       obj       1
    x39       ub0       1
    x39       eq39      2
RHS
    RHS       eq0       2
ENDATA
