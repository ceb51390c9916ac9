NAME          tiny-costs
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       -0.0000000000582076609134674072265625
    x0        ub0       1
    x1        obj       -0.000000000116415321826934814453125
    x1        ub0       1
RHS
    RHS       ub0       1099511627776
ENDATA
