NAME          fuzzed-two-sites
ROWS
 N  obj
 L  r0
 L  r1
 G  r2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        obj       1
    x0        r0        -1
    MARKER    'MARKER'                 'INTEND'
    x1        r0        1
    x1        r2        1
    MARKER    'MARKER'                 'INTORG'
    x2        obj       1
    x2        r1        -1000000000
    MARKER    'MARKER'                 'INTEND'
    x3        r1        1
    x3        r2        1
RHS
    RHS       r2        1
BOUNDS
 UP BND       x0        1
 UP BND       x2        1
ENDATA
