# A curve given by a parameter. With --order block:1,3 the polynomials of the
# basis that are free of t are the equations of the curve.
t, x, y, z
0
x = t,
y = t^2,
z = t^3
