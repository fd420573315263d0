"""Partitions a ring through PyPI's `metis`, which loads the library that METIS_DLL names."""

import metis

N, PARTS = 400, 4

cut, part = metis.part_graph([[(v - 1) % N, (v + 1) % N] for v in range(N)], PARTS)
assert all(90 <= part.count(each) <= 103 for each in range(PARTS))
assert cut == sum(part[v] != part[v - 1] for v in range(N)) <= 2 * PARTS
print("cut", cut)
