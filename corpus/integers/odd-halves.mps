NAME          odd-halves
ROWS
 N  obj
 E  half
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    left      obj       1
    left      half      1
    x0        half      2
    x1        half      2
    x2        half      2
    x3        half      2
    x4        half      2
    x5        half      2
    x6        half      2
    x7        half      2
    x8        half      2
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       half      9
BOUNDS
 UP BND       left      1
 UP BND       x0        1
 UP BND       x1        1
 UP BND       x2        1
 UP BND       x3        1
 UP BND       x4        1
 UP BND       x5        1
 UP BND       x6        1
 UP BND       x7        1
 UP BND       x8        1
ENDATA
