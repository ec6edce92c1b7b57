# Two sparse equations. Bezout allows 25 solutions, and the mixed volume 18.
#     staircase polytope mixed-volume examples/sparse-pair.ms
x, y
0
2*x^3*y^2 + 3*x - 5*y^2 + 7,
x*y^4 - 4*x^3 + 6*y
