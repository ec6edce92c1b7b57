# Where a circle meets a hyperbola. Try --order lex for a polynomial in y alone.
x, y
0
x^2 + y^2 = 4,
x*y = 1
