# The three coordinate axes.
x, y, z
0
x*y,
y*z,
x*z
