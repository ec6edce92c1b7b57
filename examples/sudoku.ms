# A 4 x 4 sudoku, with rows a to d and columns 1 to 4:
#     . . | . 4
#     4 . | 2 .
#     ----+----
#     . 3 | . 1
#     1 . | . .
#     staircase solve examples/sudoku.ms
a1, a2, a3, a4, b1, b2, b3, b4, c1, c2, c3, c4, d1, d2, d3, d4
0
# The clues.
a4 = 4, b1 = 4, b3 = 2, c2 = 3, c4 = 1, d1 = 1,
# Every other cell is 1, 2, 3 or 4.
(a1-1)*(a1-2)*(a1-3)*(a1-4),
(a2-1)*(a2-2)*(a2-3)*(a2-4),
(a3-1)*(a3-2)*(a3-3)*(a3-4),
(b2-1)*(b2-2)*(b2-3)*(b2-4),
(b4-1)*(b4-2)*(b4-3)*(b4-4),
(c1-1)*(c1-2)*(c1-3)*(c1-4),
(c3-1)*(c3-2)*(c3-3)*(c3-4),
(d2-1)*(d2-2)*(d2-3)*(d2-4),
(d3-1)*(d3-2)*(d3-3)*(d3-4),
(d4-1)*(d4-2)*(d4-3)*(d4-4),
# Four such numbers are distinct just when their sum is 10 and their product 24.
a1+a2+a3+a4 = 10, a1*a2*a3*a4 = 24,
b1+b2+b3+b4 = 10, b1*b2*b3*b4 = 24,
c1+c2+c3+c4 = 10, c1*c2*c3*c4 = 24,
d1+d2+d3+d4 = 10, d1*d2*d3*d4 = 24,
a1+b1+c1+d1 = 10, a1*b1*c1*d1 = 24,
a2+b2+c2+d2 = 10, a2*b2*c2*d2 = 24,
a3+b3+c3+d3 = 10, a3*b3*c3*d3 = 24,
a4+b4+c4+d4 = 10, a4*b4*c4*d4 = 24,
a1+a2+b1+b2 = 10, a1*a2*b1*b2 = 24,
a3+a4+b3+b4 = 10, a3*a4*b3*b4 = 24,
c1+c2+d1+d2 = 10, c1*c2*d1*d2 = 24,
c3+c4+d3+d4 = 10, c3*c4*d3*d4 = 24
