# A planar arm with links of length 2, 1.5 and 1. Which joint angles put the hand at (2.5, 2),
# pointing straight up? c and s are the cosine and sine of each link's direction.
#     staircase solve examples/robot-arm.ms --real
c1, s1, c2, s2
0
2*c1 + 1.5*c2 = 2.5,
2*s1 + 1.5*s2 + 1 = 2,
c1^2 + s1^2 = 1,
c2^2 + s2^2 = 1
