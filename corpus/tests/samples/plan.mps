* Every section, and every type of row and bound.
NAME plan
OBJSENSE
    MAX
ROWS
 N  gain
 L  cap
 G  link
 E  pair
COLUMNS
    M1 'MARKER' 'INTORG'
    x  gain 3   cap 1
    x  pair 1
    M2 'MARKER' 'INTEND'
    y  gain 2   cap 1
    y  link -1
    z  gain -1  link 1
    b  gain 5   cap 2
    b  pair -1
    n  gain -1  cap -1
    k  gain 0.5
RHS
    R  gain -7  cap 5.5
    R  link -1.1 pair 2
RANGES
    W  cap 8.5
BOUNDS
 LO B x 1
 UI B x 4
 MI B y
 UP B y 2.5
 FR B z
 BV B b
 LI B n 0
 PL B n
 FX B k 2
ENDATA
