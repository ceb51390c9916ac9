NAME          fuzzed-thin-wedge
ROWS
 N  obj
 G  r0
 L  r3
COLUMNS
    x3        obj       -1
    x3        r0        -3
    x3        r3        -3
    x4        r0        -0.0000457763671875
    x4        r3        -0.0000762939453125
RHS
    RHS       r0        -10
    RHS       r3        -10
BOUNDS
 MI BND       x4
 UP BND       x4        0
ENDATA
