NAME          vandermonde
ROWS
 N  obj
 E  eq0
 E  eq1
 E  eq2
 E  eq3
 E  eq4
 E  eq5
 E  eq6
 E  eq7
 E  eq8
 E  eq9
COLUMNS
    x0        obj       1
    x0        eq0       1
    x0        eq1       1
    x0        eq2       1
    x0        eq3       1
    x0        eq4       1
    x0        eq5       1
    x0        eq6       1
    x0        eq7       1
    x0        eq8       1
    x0        eq9       1
    x1        eq0       1
    x1        eq1       2
    x1        eq2       3
    x1        eq3       4
    x1        eq4       5
    x1        eq5       6
    x1        eq6       7
    x1        eq7       8
    x1        eq8       9
    x1        eq9       10
    x2        eq0       1
    x2        eq1       4
    x2        eq2       9
    x2        eq3       16
    x2        eq4       25
    x2        eq5       36
    x2        eq6       49
    x2        eq7       64
    x2        eq8       81
    x2        eq9       100
    x3        eq0       1
    x3        eq1       8
    x3        eq2       27
    x3        eq3       64
    x3        eq4       125
    x3        eq5       216
    x3        eq6       343
    x3        eq7       512
    x3        eq8       729
    x3        eq9       1000
    x4        eq0       1
    x4        eq1       16
    x4        eq2       81
    x4        eq3       256
    x4        eq4       625
    x4        eq5       1296
    x4        eq6       2401
    x4        eq7       4096
    x4        eq8       6561
    x4        eq9       10000
    x5        eq0       1
    x5        eq1       32
    x5        eq2       243
    x5        eq3       1024
    x5        eq4       3125
    x5        eq5       7776
    x5        eq6       16807
    x5        eq7       32768
    x5        eq8       59049
    x5        eq9       100000
    x6        eq0       1
    x6        eq1       64
    x6        eq2       729
    x6        eq3       4096
    x6        eq4       15625
    x6        eq5       46656
    x6        eq6       117649
    x6        eq7       262144
    x6        eq8       531441
    x6        eq9       1000000
    x7        eq0       1
    x7        eq1       128
    x7        eq2       2187
    x7        eq3       16384
    x7        eq4       78125
    x7        eq5       279936
    x7        eq6       823543
    x7        eq7       2097152
    x7        eq8       4782969
    x7        eq9       10000000
    x8        eq0       1
    x8        eq1       256
    x8        eq2       6561
    x8        eq3       65536
    x8        eq4       390625
    x8        eq5       1679616
    x8        eq6       5764801
    x8        eq7       16777216
    x8        eq8       43046721
    x8        eq9       100000000
    x9        eq0       1
    x9        eq1       512
    x9        eq2       19683
    x9        eq3       262144
    x9        eq4       1953125
    x9        eq5       10077696
    x9        eq6       40353607
    x9        eq7       134217728
    x9        eq8       387420489
    x9        eq9       1000000000
RHS
    RHS       eq0       1
    RHS       eq1       -1
    RHS       eq2       1
    RHS       eq3       -1
    RHS       eq4       1
    RHS       eq5       -1
    RHS       eq6       1
    RHS       eq7       -1
    RHS       eq8       1
    RHS       eq9       -1
BOUNDS
 FR BND       x0
 FR BND       x1
 FR BND       x2
 FR BND       x3
 FR BND       x4
 FR BND       x5
 FR BND       x6
 FR BND       x7
 FR BND       x8
 FR BND       x9
ENDATA
