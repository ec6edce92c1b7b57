# A submodule of R^3 over GF(32003). Compare --module-order pot and top.
x, y, z
32003
[x, y, 1],
[x*y, z, z^2]
