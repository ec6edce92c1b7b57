# Two products with a common factor.
#
#     staircase poly factor examples/products.ms
x,y
0
x^4 - y^4,
(x + y)^3 - 3*x*y*(x + y)
