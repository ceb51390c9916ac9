NAME          ray-without-point
ROWS
 N  obj
 G  low
 L  high
 G  lift
COLUMNS
    z         obj       -1
    z         lift      1
    MARKER    'MARKER'                 'INTORG'
    a         low       3
    a         high      3
    a         lift      -1
    b         low       -3
    b         high      -3
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       low       1
    RHS       high      2
BOUNDS
 UP BND       a         4
 UP BND       b         4
ENDATA
