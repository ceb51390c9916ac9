NAME          negative-integers
ROWS
 N  obj
 G  low
 L  high
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         obj       1
    a         low       2
    b         obj       -1
    b         high      2
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       low       -7
    RHS       high      -3
BOUNDS
 LO BND       a         -5
 UP BND       a         5
 LO BND       b         -5
 UP BND       b         5
ENDATA
