! A Fortran program written for METIS: no interface, and numbers that start at 1.
program ring
  implicit none
  integer, parameter :: n = 400, parts = 4, numbering_slot = 18
  integer :: xadj(n + 1), adjncy(2 * n), vwgt(n), adjwgt(2 * n), part(n), options(40), cut, v
  real :: tpwgts(parts), ubvec(1)

  xadj = [(2 * v + 1, v = 0, n)]
  adjncy = [(modulo(v - 2, n) + 1, modulo(v, n) + 1, v = 1, n)]
  vwgt = 1
  adjwgt = 1
  tpwgts = 1.0 / parts
  ubvec = 1.03
  part = 0
  call METIS_SetDefaultOptions(options)
  options(numbering_slot) = 1
  call METIS_PartGraphKway(n, 1, xadj, adjncy, vwgt, vwgt, adjwgt, parts, tpwgts, ubvec, &
                           options, cut, part)

  if (any(part < 1 .or. part > parts)) error stop "a part is out of range"
  if (any([(count(part == v), v = 1, parts)] > 103)) error stop "a part is too large"
  if (cut /= count(part /= cshift(part, 1))) error stop "objval is not the cut"
  if (cut > 2 * parts) error stop "the cut is large"
  print "(a, i0)", "cut ", cut
end program ring
