NAME          far-from-relaxation
ROWS
 N  obj
 G  above
 L  below
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         obj       -1
    a         above     -2
    a         below     -9
    b         obj       -1
    b         above     2
    b         below     10
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       above     1
    RHS       below     14
BOUNDS
 UP BND       a         12
 UP BND       b         12
ENDATA
