# A planar arm with two links of any lengths l and m. Which joint angles put the hand at (a, b)?
# c and s are the cosine and sine of each link's direction. The answer is a formula in a, b, l, m.
#     staircase solve examples/symbolic-arm.ms
c1, s1, c2, s2
0, a, b, l, m
l*c1 + m*c2 = a,
l*s1 + m*s2 = b,
c1^2 + s1^2 = 1,
c2^2 + s2^2 = 1
