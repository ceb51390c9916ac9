NAME          just-below-three
ROWS
 N  obj
 L  cap
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         obj       -1
    a         cap       1
    b         cap       1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       cap       2.9999999
BOUNDS
 UP BND       a         5
 UP BND       b         5
ENDATA
