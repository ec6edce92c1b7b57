# The surface (x, y, z) = (st + s + t + 1, st + s + t^2 + 2, s^2 + s + t). Its implicit equation:
#     staircase resultant examples/surface.ms --vars s,t
s, t, x, y, z
0
x = s*t + s + t + 1,
y = s*t + s + t^2 + 2,
z = s^2 + s + t
