! Calls the library through the module, and without any interface as older codes do.
! It is also built with the module in released/, so calls to newer features belong in another file.
program caller
  use kmpart
  implicit none

  ! A path of four vertices, and a strip of four triangles whose dual it is.
  integer(idx_t), parameter :: one = 1, two = 2, four = 4, six = 6
  integer(idx_t), target :: xadj(5) = [1, 2, 4, 6, 7], adjncy(6) = [2, 1, 3, 2, 4, 3]
  integer(idx_t), target :: eptr(5) = [1, 4, 7, 10, 13]
  integer(idx_t), target :: eind(12) = [1, 2, 3, 2, 3, 4, 3, 4, 5, 4, 5, 6]

  call through_metis_interfaces()
  call through_ordering_interfaces()
  call through_native_interfaces()
  call without_interfaces(xadj, adjncy)

contains

  subroutine through_metis_interfaces()
    integer(idx_t) :: options(0:METIS_NOPTIONS - 1), cut, part(4), npart(6)
    integer(idx_t), pointer :: neighbours(:)
    type(c_ptr) :: offsets, entries

    if (METIS_SetDefaultOptions(options) /= METIS_OK) error stop "defaults"
    options(METIS_OPTION_NUMBERING) = 1
    if (METIS_PartGraphKway(four, one, xadj, adjncy, nparts=two, ubvec=[1.03_real_t], &
        options=options, objval=cut, part=part) /= METIS_OK) error stop "k-way"
    if (cut /= 1 .or. sum(part) /= 6) error stop "k-way result"
    if (METIS_PartMeshDual(four, six, eptr, eind, ncommon=two, nparts=two, objval=cut, &
        epart=part, npart=npart) /= METIS_OK) error stop "mesh"
    if (cut /= 1 .or. any(npart < 1 .or. npart > 2)) error stop "mesh result"
    if (METIS_MeshToDual(four, six, eptr, eind, two, one, offsets, entries) /= METIS_OK) &
        error stop "dual"
    call c_f_pointer(entries, neighbours, [6])
    if (any(neighbours /= adjncy)) error stop "dual result"
    if (METIS_Free(offsets) + METIS_Free(entries) /= 2 * METIS_OK) error stop "free"
  end subroutine

  subroutine through_ordering_interfaces()
    integer(idx_t) :: perm(4), iperm(4), sizes(3), weight, side(4)

    if (METIS_NodeND(four, xadj, adjncy, perm=perm, iperm=iperm) /= METIS_OK) error stop "order"
    if (any(perm(iperm) /= [1, 2, 3, 4])) error stop "order result"
    if (METIS_NodeNDP(four, xadj, adjncy, npes=two, perm=perm, iperm=iperm, sizes=sizes) &
        /= METIS_OK) error stop "order for two"
    if (sum(sizes) /= 4) error stop "sizes"
    if (METIS_ComputeVertexSeparator(four, xadj - one, adjncy - one, sepsize=weight, part=side) &
        /= METIS_OK) error stop "separator"
    if (weight /= count(side == 2)) error stop "separator result"
    side = [0, 2, 2, 1]
    if (METIS_NodeRefine(four, xadj - one, [six, one, one, six], adjncy - one, side, &
        spread(-one, 1, 4), 1.25_real_t) /= METIS_OK) error stop "refine"
    if (count(side == 2) /= 1) error stop "refine result"
  end subroutine

  subroutine through_native_interfaces()
    type(kmp_graph) :: graph
    type(kmp_mesh) :: mesh
    type(kmp_options) :: options
    type(kmp_result) :: result
    integer(idx_t) :: part(4), npart(6)

    if (kmp_idx_width() /= storage_size(one)) error stop "index width"
    if (kmp_real_width() /= storage_size(1.0_real_t)) error stop "real width"
    if (kmp_options_init(options, c_sizeof(options)) /= KMP_OK) error stop "options"
    if (options%attempts /= 1 .or. options%max_rounds /= -1) error stop "options layout"
    options%objective = KMP_OBJECTIVE_VOLUME
    graph = kmp_graph(nvtxs=4, xadj=c_loc(xadj), adjncy=c_loc(adjncy))
    result%size = c_sizeof(result)
    if (kmp_partition(graph, two, options, part, result) /= KMP_OK) error stop "partition"
    if (result%cut /= 1 .or. result%objective /= 2 .or. result%balanced /= 1) error stop "result"
    mesh = kmp_mesh(ne=4, nn=6, eptr=c_loc(eptr), eind=c_loc(eind))
    if (kmp_partition_mesh_dual(mesh, two, two, epart=part, npart=npart) /= KMP_OK) &
        error stop "native mesh"
    if (sum(part) /= 6) error stop "native mesh result"
  end subroutine
end program

subroutine without_interfaces(xadj, adjncy)
  use kmpart, only: idx_t, real_t
  implicit none
  integer(idx_t), intent(in) :: xadj(5), adjncy(6)
  integer(idx_t) :: options(40), ones(6), cut, part(4)
  external :: METIS_SetDefaultOptions, METIS_PartGraphRecursive

  ones = 1
  call METIS_SetDefaultOptions(options)
  options(18) = 1
  call METIS_PartGraphRecursive(4_idx_t, 1_idx_t, xadj, adjncy, ones, ones, ones, 2_idx_t, &
      [0.5_real_t, 0.5_real_t], [1.01_real_t], options, cut, part)
  if (cut /= 1 .or. sum(part) /= 6) error stop "recursive"
end subroutine
