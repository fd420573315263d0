"""Partitions and orders a ring through the pymetis wheel, whose indices have 64 bits."""

import pymetis

N = 400
SHARES = [0.1, 0.2, 0.3, 0.4]

ring = [[(v - 1) % N, (v + 1) % N] for v in range(N)]
# Unequal shares would be misread if the reals had another width.
cut, part = pymetis.part_graph(len(SHARES), ring, tpwgts=SHARES, recursive=False)
assert all(part.count(each) <= 1.03 * share * N + 1 for each, share in enumerate(SHARES))
assert cut == sum(part[v] != part[v - 1] for v in range(N)) <= 2 * len(SHARES)

order, positions = pymetis.nested_dissection(ring)
assert [positions[v] for v in order] == list(range(N))
print("cut", cut)
