NAME          closed-site
ROWS
 N  obj
 G  demand
 L  link
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    open      obj       100
    open      link      -10000000
    MARKER    'MARKER'                 'INTEND'
    supply    obj       1
    supply    demand    1
    supply    link      1
    bought    obj       30
    bought    demand    1
RHS
    RHS       demand    5
BOUNDS
 UP BND       open      1
ENDATA
