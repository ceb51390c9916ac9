NAME          pyramid
ROWS
 N  obj
 L  ub0
 L  ub1
 L  ub2
 L  ub3
 L  ub4
 L  ub5
 L  ub6
 L  ub7
 L  ub8
 L  ub9
 L  ub10
 L  ub11
 L  ub12
 L  ub13
 L  ub14
 L  ub15
COLUMNS
    x0        ub0       1
    x0        ub1       -1
    x0        ub2       1
    x0        ub3       -1
    x0        ub4       1
    x0        ub5       -1
    x0        ub6       1
    x0        ub7       -1
    x0        ub8       1
    x0        ub9       -1
    x0        ub10      1
    x0        ub11      -1
    x0        ub12      1
    x0        ub13      -1
    x0        ub14      1
    x0        ub15      -1
    x1        ub0       1
    x1        ub1       1
    x1        ub2       -1
    x1        ub3       -1
    x1        ub4       1
    x1        ub5       1
    x1        ub6       -1
    x1        ub7       -1
    x1        ub8       1
    x1        ub9       1
    x1        ub10      -1
    x1        ub11      -1
    x1        ub12      1
    x1        ub13      1
    x1        ub14      -1
    x1        ub15      -1
    x2        ub0       1
    x2        ub1       1
    x2        ub2       1
    x2        ub3       1
    x2        ub4       -1
    x2        ub5       -1
    x2        ub6       -1
    x2        ub7       -1
    x2        ub8       1
    x2        ub9       1
    x2        ub10      1
    x2        ub11      1
    x2        ub12      -1
    x2        ub13      -1
    x2        ub14      -1
    x2        ub15      -1
    x3        ub0       1
    x3        ub1       1
    x3        ub2       1
    x3        ub3       1
    x3        ub4       1
    x3        ub5       1
    x3        ub6       1
    x3        ub7       1
    x3        ub8       -1
    x3        ub9       -1
    x3        ub10      -1
    x3        ub11      -1
    x3        ub12      -1
    x3        ub13      -1
    x3        ub14      -1
    x3        ub15      -1
    x4        obj       -1
    x4        ub0       1
    x4        ub1       1
    x4        ub2       1
    x4        ub3       1
    x4        ub4       1
    x4        ub5       1
    x4        ub6       1
    x4        ub7       1
    x4        ub8       1
    x4        ub9       1
    x4        ub10      1
    x4        ub11      1
    x4        ub12      1
    x4        ub13      1
    x4        ub14      1
    x4        ub15      1
RHS
    RHS       ub0       1
    RHS       ub1       1
    RHS       ub2       1
    RHS       ub3       1
    RHS       ub4       1
    RHS       ub5       1
    RHS       ub6       1
    RHS       ub7       1
    RHS       ub8       1
    RHS       ub9       1
    RHS       ub10      1
    RHS       ub11      1
    RHS       ub12      1
    RHS       ub13      1
    RHS       ub14      1
    RHS       ub15      1
BOUNDS
 FR BND       x0
 FR BND       x1
 FR BND       x2
 FR BND       x3
 FR BND       x4
ENDATA
