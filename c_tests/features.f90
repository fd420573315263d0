! The options and functions that are newer than the module in released/.
program features
  use kmpart
  implicit none

  integer(idx_t), parameter :: four = 4
  integer(idx_t), target :: xadj(9) = [1, 2, 4, 6, 8, 10, 12, 14, 15]
  integer(idx_t), target :: adjncy(14) = [2, 1, 3, 2, 4, 3, 5, 4, 6, 5, 7, 6, 8, 7]
  integer(idx_t), target :: previous(8) = [4, 4, 4, 3, 2, 2, 1, 1], factors(2) = [2, 2]
  integer(idx_t), target :: fixed(8) = [4, 0, 0, 0, 0, 0, 0, 0], groups(8) = [0, 0, 0, 0, 0, 0, 5, 5]
  integer(c_int64_t), target :: minimums(4) = 2
  integer(idx_t) :: part(8), pieces(4)
  integer(c_int64_t) :: nonzeros
  type(kmp_graph) :: path
  type(kmp_options) :: options
  type(kmp_result) :: result
  type(kmp_evaluation) :: evaluation
  integer(idx_t) :: perm(8), iperm(8), nodes, parents(8), starts(9)
  type(kmp_order_options) :: order_options
  type(kmp_fill) :: fill

  path = kmp_graph(nvtxs=8, xadj=c_loc(xadj), adjncy=c_loc(adjncy))
  if (kmp_options_init(options, c_sizeof(options)) /= KMP_OK) error stop "options"
  options%minimums = c_loc(minimums)
  options%fixed = c_loc(fixed)
  options%groups = c_loc(groups)
  options%previous = c_loc(previous)
  options%hierarchy = c_loc(factors)
  options%nlevels = 2
  options%ratio = 2.5
  options%connected_above_all = 1
  result%size = c_sizeof(result)
  if (kmp_partition(path, four, options, part, result) /= KMP_OK) error stop "partition"
  if (any(part /= [4, 4, 3, 3, 2, 2, 1, 1])) error stop "parts"
  if (result%migration /= 1 .or. abs(result%ratio - 2.5) > 1e-9) error stop "migration"
  if (any(result%level_cuts(1:3) /= [1, 2, 0])) error stop "levels"

  evaluation%size = c_sizeof(evaluation)
  if (kmp_evaluate(path, four, part=part, evaluation=evaluation, pieces=pieces) /= KMP_OK) &
      error stop "evaluate"
  if (evaluation%cut /= 3 .or. evaluation%volume /= 6 .or. any(pieces /= 1)) error stop "evaluation"
  part = [1, 2, 3, 4, 5, 6, 7, 8]
  if (kmp_measure_fill(path, perm=part, nonzeros=nonzeros) /= KMP_OK) error stop "fill"
  if (nonzeros /= 7) error stop "nonzeros"

  fill%size = c_sizeof(fill)
  perm = [1, 3, 2, 5, 7, 6, 8, 4]
  if (kmp_evaluate_order(path, perm=perm, fill=fill) /= KMP_OK) error stop "evaluate order"
  if (fill%nonzeros /= 11 .or. fill%levels /= 3) error stop "levels of the tree"
  if (nint(fill%operations) /= 8 .or. nint(fill%path_operations) /= 4) error stop "path"

  if (kmp_order_options_init(order_options, c_sizeof(order_options)) /= KMP_OK) error stop "init"
  order_options%preset = KMP_PRESET_STRONG
  order_options%fewest_operations = 2
  if (kmp_order(path, order_options, perm, iperm) /= KMP_ERROR_INPUT) error stop "refusal"
  order_options%fewest_operations = 1
  if (kmp_order_tree(path, order_options, perm, iperm, nodes, parents, starts) /= KMP_OK) &
      error stop "tree"
  if (any(perm(iperm) /= part) .or. starts(1) /= 1 .or. starts(nodes + 1) /= 9) error stop "rows"
  if (parents(nodes) /= 0 .or. count(parents(1:nodes) == 0) /= 1) error stop "root"
end program
