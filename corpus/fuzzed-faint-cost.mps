NAME          fuzzed-faint-cost
ROWS
 N  obj
 L  r1
COLUMNS
    x3        obj       -155648
    x3        r1        12
    x5        obj       -0.01953125
    x5        r1        0.000001430511474609375
RHS
BOUNDS
 LO BND       x3        -1
ENDATA
