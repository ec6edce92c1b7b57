# The rows of a rotation of the plane by a quarter turn.
#
#     staircase invariants examples/quarter-turn.ms
x,y
0
[0, -1],
[1, 0]
