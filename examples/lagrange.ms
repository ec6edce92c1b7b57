# The box of largest volume v = xyz whose surface, without a lid, has area 12. At the best one the
# gradient of the volume is l times that of the area.
#     staircase solve examples/lagrange.ms --where 'x>0'
x, y, z, l, v
0
x*y + 2*x*z + 2*y*z = 12,
y*z = l*(y + 2*z),
x*z = l*(x + 2*z),
x*y = l*(2*x + 2*y),
v = x*y*z
