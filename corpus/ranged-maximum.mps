NAME          ranged-maximum
OBJSENSE
    MAX
ROWS
 N  obj
 G  r
 G  s
COLUMNS
    a         obj       3
    a         r         1
    a         s         1
    b         obj       2
    b         r         1
    b         s         -1
RHS
    RHS       obj       -7
    RHS       r         1
    RHS       s         -1
RANGES
    RNG       r         3
    RNG       s         3
ENDATA
