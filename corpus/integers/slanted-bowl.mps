NAME          slanted-bowl
ROWS
 N  obj
 L  sum
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         obj       -7.75
    a         sum       1
    b         obj       -19
    b         sum       1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       sum       9
BOUNDS
 LO BND       a         -6
 UP BND       a         6
 LO BND       b         -6
 UP BND       b         6
QUADOBJ
    a         a         10
    a         b         24
    b         b         60
ENDATA
