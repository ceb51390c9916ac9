NAME          shallow-ray
ROWS
 N  obj
 L  ub0
COLUMNS
    x0        obj       1
    x0        ub0       -1
    x1        obj       -1.0000000000009094947017729282379150390625
    x1        ub0       1
RHS
    RHS       ub0       1
ENDATA
