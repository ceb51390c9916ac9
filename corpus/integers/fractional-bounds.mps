NAME          fractional-bounds
ROWS
 N  obj
 L  sum
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         obj       1
    a         sum       1
    b         obj       -1
    b         sum       1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       sum       9
BOUNDS
 LO BND       a         0.25
 UP BND       a         2.75
 LO BND       b         0.25
 UP BND       b         2.75
ENDATA
