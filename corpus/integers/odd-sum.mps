NAME          odd-sum
ROWS
 N  obj
 E  sum
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         obj       1
    a         sum       2
    b         obj       1
    b         sum       4
    c         obj       1
    c         sum       -6
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       sum       7
BOUNDS
 UP BND       a         5
 UP BND       b         5
 UP BND       c         5
ENDATA
