NAME          fuzzed-scaled-rows
ROWS
 N  obj
 G  r0
 G  r2
 G  r3
COLUMNS
    x0        obj       -0.0166015625
    x0        r0        -0.000001430511474609375
    x0        r2        -5
    x0        r3        0.5
    x1        obj       -0.0078125
    x1        r2        -4
RHS
    RHS       r0        -0.0029296875
    RHS       r3        1024
RANGES
    RNG       r3        256
BOUNDS
 MI BND       x0
 UP BND       x0        6144
 LO BND       x1        -3584
ENDATA
