NAME          fuzzed-idle-columns
ROWS
 N  obj
 G  r1
 G  r2
COLUMNS
    x0        obj       -1
    x0        r2        1
    x1        obj       0
    MARKER    'MARKER'                 'INTORG'
    x2        r1        -1
    x2        r2        1
    MARKER    'MARKER'                 'INTEND'
    x3        obj       0
    x4        obj       -1
    x4        r1        1
    x5        obj       -1
    x5        r1        1
    x5        r2        -1
    x6        obj       -0.5
    x6        r2        -1
RHS
BOUNDS
 MI BND       x0
 UP BND       x0        0
 UP BND       x2        1
 MI BND       x4
 UP BND       x4        1
 MI BND       x5
 UP BND       x5        0
ENDATA
