! Fortran 2018 interfaces to metis.h and kmpart.h, which describe the functions. Compile this file
! with your own sources, and `use kmpart`.
!
! Leave out an optional argument where C passes NULL. The option slots count from 0, so declare
! the array as options(0:METIS_NOPTIONS - 1). Arrays whose offsets start at 1 count from 1.
module kmpart
  use, intrinsic :: iso_c_binding
  implicit none

  ! The kinds of indices and reals, fixed when the library is built.
  integer, parameter :: idx_t = c_int32_t
  integer, parameter :: real_t = c_float

  integer(c_int), parameter :: METIS_NOPTIONS = 40

  ! rstatus_et
  integer(c_int), parameter :: METIS_OK = 1
  integer(c_int), parameter :: METIS_ERROR_INPUT = -2
  integer(c_int), parameter :: METIS_ERROR_MEMORY = -3
  integer(c_int), parameter :: METIS_ERROR = -4

  ! moptype_et
  integer(c_int), parameter :: METIS_OP_PMETIS = 0
  integer(c_int), parameter :: METIS_OP_KMETIS = 1
  integer(c_int), parameter :: METIS_OP_OMETIS = 2

  ! moptions_et
  integer(c_int), parameter :: METIS_OPTION_PTYPE = 0
  integer(c_int), parameter :: METIS_OPTION_OBJTYPE = 1
  integer(c_int), parameter :: METIS_OPTION_CTYPE = 2
  integer(c_int), parameter :: METIS_OPTION_IPTYPE = 3
  integer(c_int), parameter :: METIS_OPTION_RTYPE = 4
  integer(c_int), parameter :: METIS_OPTION_DBGLVL = 5
  integer(c_int), parameter :: METIS_OPTION_NITER = 6
  integer(c_int), parameter :: METIS_OPTION_NCUTS = 7
  integer(c_int), parameter :: METIS_OPTION_SEED = 8
  integer(c_int), parameter :: METIS_OPTION_NO2HOP = 9
  integer(c_int), parameter :: METIS_OPTION_MINCONN = 10
  integer(c_int), parameter :: METIS_OPTION_CONTIG = 11
  integer(c_int), parameter :: METIS_OPTION_COMPRESS = 12
  integer(c_int), parameter :: METIS_OPTION_CCORDER = 13
  integer(c_int), parameter :: METIS_OPTION_PFACTOR = 14
  integer(c_int), parameter :: METIS_OPTION_NSEPS = 15
  integer(c_int), parameter :: METIS_OPTION_UFACTOR = 16
  integer(c_int), parameter :: METIS_OPTION_NUMBERING = 17
  integer(c_int), parameter :: METIS_OPTION_HELP = 18
  integer(c_int), parameter :: METIS_OPTION_TPWGTS = 19
  integer(c_int), parameter :: METIS_OPTION_NCOMMON = 20
  integer(c_int), parameter :: METIS_OPTION_NOOUTPUT = 21
  integer(c_int), parameter :: METIS_OPTION_BALANCE = 22
  integer(c_int), parameter :: METIS_OPTION_GTYPE = 23
  integer(c_int), parameter :: METIS_OPTION_UBVEC = 24
  integer(c_int), parameter :: METIS_OPTION_NIPARTS = 25
  integer(c_int), parameter :: METIS_OPTION_ONDISK = 26
  integer(c_int), parameter :: METIS_OPTION_DROPEDGES = 27
  integer(c_int), parameter :: METIS_OPTION_TWOHOP = 28
  integer(c_int), parameter :: METIS_OPTION_FAST = 29

  ! mptype_et
  integer(c_int), parameter :: METIS_PTYPE_RB = 0
  integer(c_int), parameter :: METIS_PTYPE_KWAY = 1

  ! mgtype_et
  integer(c_int), parameter :: METIS_GTYPE_DUAL = 0
  integer(c_int), parameter :: METIS_GTYPE_NODAL = 1

  ! mctype_et
  integer(c_int), parameter :: METIS_CTYPE_RM = 0
  integer(c_int), parameter :: METIS_CTYPE_SHEM = 1

  ! miptype_et
  integer(c_int), parameter :: METIS_IPTYPE_GROW = 0
  integer(c_int), parameter :: METIS_IPTYPE_RANDOM = 1
  integer(c_int), parameter :: METIS_IPTYPE_EDGE = 2
  integer(c_int), parameter :: METIS_IPTYPE_NODE = 3
  integer(c_int), parameter :: METIS_IPTYPE_METISRB = 4

  ! mrtype_et
  integer(c_int), parameter :: METIS_RTYPE_FM = 0
  integer(c_int), parameter :: METIS_RTYPE_GREEDY = 1
  integer(c_int), parameter :: METIS_RTYPE_SEP2SIDED = 2
  integer(c_int), parameter :: METIS_RTYPE_SEP1SIDED = 3

  ! mdbglvl_et
  integer(c_int), parameter :: METIS_DBG_INFO = 1
  integer(c_int), parameter :: METIS_DBG_TIME = 2
  integer(c_int), parameter :: METIS_DBG_COARSEN = 4
  integer(c_int), parameter :: METIS_DBG_REFINE = 8
  integer(c_int), parameter :: METIS_DBG_IPART = 16
  integer(c_int), parameter :: METIS_DBG_MOVEINFO = 32
  integer(c_int), parameter :: METIS_DBG_SEPINFO = 64
  integer(c_int), parameter :: METIS_DBG_CONNINFO = 128
  integer(c_int), parameter :: METIS_DBG_CONTIGINFO = 256
  integer(c_int), parameter :: METIS_DBG_MEMORY = 2048

  ! mobjtype_et
  integer(c_int), parameter :: METIS_OBJTYPE_CUT = 0
  integer(c_int), parameter :: METIS_OBJTYPE_VOL = 1
  integer(c_int), parameter :: METIS_OBJTYPE_NODE = 2

  ! kmp_status
  integer(c_int), parameter :: KMP_OK = 0
  integer(c_int), parameter :: KMP_ERROR_INPUT = 1
  integer(c_int), parameter :: KMP_ERROR_MEMORY = 2
  integer(c_int), parameter :: KMP_ERROR_CANCELLED = 3
  integer(c_int), parameter :: KMP_ERROR_INTERNAL = 4

  ! kmp_phase
  integer(c_int), parameter :: KMP_PHASE_CHECKING = 0
  integer(c_int), parameter :: KMP_PHASE_COARSENING = 1
  integer(c_int), parameter :: KMP_PHASE_REFINING = 2
  integer(c_int), parameter :: KMP_PHASE_ORDERING = 3

  ! kmp_preset
  integer(c_int), parameter :: KMP_PRESET_DEFAULT = 0
  integer(c_int), parameter :: KMP_PRESET_FAST = 1
  integer(c_int), parameter :: KMP_PRESET_STRONG = 2

  ! kmp_objective
  integer(c_int), parameter :: KMP_OBJECTIVE_CUT = 0
  integer(c_int), parameter :: KMP_OBJECTIVE_VOLUME = 1

  type, bind(c) :: kmp_graph
    integer(idx_t) :: nvtxs = 0, ncon = 1
    type(c_ptr) :: xadj = c_null_ptr, adjncy = c_null_ptr
    type(c_ptr) :: vwgt = c_null_ptr, adjwgt = c_null_ptr, vsize = c_null_ptr
  end type

  type, bind(c) :: kmp_mesh
    integer(idx_t) :: ne = 0, nn = 0
    type(c_ptr) :: eptr = c_null_ptr, eind = c_null_ptr, vwgt = c_null_ptr, vsize = c_null_ptr
  end type

  ! Fill it with kmp_options_init(options, c_sizeof(options)).
  type, bind(c) :: kmp_options
    integer(c_size_t) :: size
    type(c_ptr) :: ubvec, tpwgts, limits, initial
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    integer(c_size_t) :: threads
    integer(c_int64_t) :: seed
    real(c_double) :: imbalance
    integer(c_int32_t) :: preset, objective, attempts, max_rounds
    integer(c_int32_t) :: contiguous, minimize_neighbours, symmetrize, reserved
    type(c_ptr) :: minimums = c_null_ptr, fixed = c_null_ptr, groups = c_null_ptr
    type(c_ptr) :: previous = c_null_ptr, hierarchy = c_null_ptr
    integer(c_size_t) :: nlevels = 0
    real(c_double) :: ratio = 0
    integer(c_int32_t) :: connected_above_all = 0, reserved2 = 0
  end type

  ! Fill it with kmp_order_options_init(options, c_sizeof(options)).
  type, bind(c) :: kmp_order_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    integer(c_size_t) :: threads
    integer(c_int64_t) :: seed
    real(c_double) :: imbalance
    integer(c_int32_t) :: compress, order_components, prune_factor, separator_attempts
    integer(c_int32_t) :: max_rounds, symmetrize
    integer(c_int32_t) :: preset = 0, fewest_operations = 0
  end type

  ! Set its size to c_sizeof(result) before the call.
  type, bind(c) :: kmp_result
    integer(c_size_t) :: size, threads
    integer(c_int64_t) :: cut, objective
    real(c_double) :: imbalance
    real(c_double) :: checking_seconds, coarsening_seconds, bisecting_seconds, refining_seconds
    integer(c_int32_t) :: balanced, contiguity_missed, symmetrized, reserved
    integer(c_int64_t) :: migration = 0
    real(c_double) :: ratio = 0
    integer(c_int64_t) :: level_cuts(8) = 0
  end type

  ! Set its size to c_sizeof(evaluation) before the call.
  type, bind(c) :: kmp_evaluation
    integer(c_size_t) :: size, components
    integer(c_int64_t) :: cut, volume
    real(c_double) :: imbalance
  end type

  ! Set its size to c_sizeof(fill) before the call.
  type, bind(c) :: kmp_fill
    integer(c_size_t) :: size
    integer(c_int64_t) :: nonzeros
    real(c_double) :: operations
    integer(c_int64_t) :: levels
    real(c_double) :: path_operations
  end type

  interface
    function METIS_SetDefaultOptions(options) bind(c, name="METIS_SetDefaultOptions")
      import
      integer(idx_t), intent(out) :: options(*)
      integer(c_int) :: METIS_SetDefaultOptions
    end function

    function METIS_PartGraphKway(nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, tpwgts, &
        ubvec, options, objval, part) bind(c, name="METIS_PartGraphKway")
      import
      integer(idx_t), intent(in) :: nvtxs, ncon, xadj(*), adjncy(*), nparts
      integer(idx_t), intent(in), optional :: vwgt(*), vsize(*), adjwgt(*), options(*)
      real(real_t), intent(in), optional :: tpwgts(*), ubvec(*)
      integer(idx_t), intent(inout), optional :: objval
      integer(idx_t), intent(inout) :: part(*)
      integer(c_int) :: METIS_PartGraphKway
    end function

    function METIS_PartGraphRecursive(nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, &
        tpwgts, ubvec, options, objval, part) bind(c, name="METIS_PartGraphRecursive")
      import
      integer(idx_t), intent(in) :: nvtxs, ncon, xadj(*), adjncy(*), nparts
      integer(idx_t), intent(in), optional :: vwgt(*), vsize(*), adjwgt(*), options(*)
      real(real_t), intent(in), optional :: tpwgts(*), ubvec(*)
      integer(idx_t), intent(inout), optional :: objval
      integer(idx_t), intent(inout) :: part(*)
      integer(c_int) :: METIS_PartGraphRecursive
    end function

    function METIS_PartMeshDual(ne, nn, eptr, eind, vwgt, vsize, ncommon, nparts, tpwgts, &
        options, objval, epart, npart) bind(c, name="METIS_PartMeshDual")
      import
      integer(idx_t), intent(in) :: ne, nn, eptr(*), eind(*), ncommon, nparts
      integer(idx_t), intent(in), optional :: vwgt(*), vsize(*), options(*)
      real(real_t), intent(in), optional :: tpwgts(*)
      integer(idx_t), intent(inout), optional :: objval
      integer(idx_t), intent(inout) :: epart(*), npart(*)
      integer(c_int) :: METIS_PartMeshDual
    end function

    function METIS_PartMeshNodal(ne, nn, eptr, eind, vwgt, vsize, nparts, tpwgts, options, &
        objval, epart, npart) bind(c, name="METIS_PartMeshNodal")
      import
      integer(idx_t), intent(in) :: ne, nn, eptr(*), eind(*), nparts
      integer(idx_t), intent(in), optional :: vwgt(*), vsize(*), options(*)
      real(real_t), intent(in), optional :: tpwgts(*)
      integer(idx_t), intent(inout), optional :: objval
      integer(idx_t), intent(inout) :: epart(*), npart(*)
      integer(c_int) :: METIS_PartMeshNodal
    end function

    function METIS_MeshToDual(ne, nn, eptr, eind, ncommon, numflag, xadj, adjncy) &
        bind(c, name="METIS_MeshToDual")
      import
      integer(idx_t), intent(in) :: ne, nn, eptr(*), eind(*), ncommon, numflag
      type(c_ptr), intent(inout) :: xadj, adjncy
      integer(c_int) :: METIS_MeshToDual
    end function

    function METIS_MeshToNodal(ne, nn, eptr, eind, numflag, xadj, adjncy) &
        bind(c, name="METIS_MeshToNodal")
      import
      integer(idx_t), intent(in) :: ne, nn, eptr(*), eind(*), numflag
      type(c_ptr), intent(inout) :: xadj, adjncy
      integer(c_int) :: METIS_MeshToNodal
    end function

    function METIS_NodeND(nvtxs, xadj, adjncy, vwgt, options, perm, iperm) &
        bind(c, name="METIS_NodeND")
      import
      integer(idx_t), intent(in) :: nvtxs, xadj(*), adjncy(*)
      integer(idx_t), intent(in), optional :: vwgt(*), options(*)
      integer(idx_t), intent(inout) :: perm(*), iperm(*)
      integer(c_int) :: METIS_NodeND
    end function

    function METIS_NodeNDP(nvtxs, xadj, adjncy, vwgt, npes, options, perm, iperm, sizes) &
        bind(c, name="METIS_NodeNDP")
      import
      integer(idx_t), value :: nvtxs, npes
      integer(idx_t), intent(in) :: xadj(*), adjncy(*)
      integer(idx_t), intent(in), optional :: vwgt(*), options(*)
      integer(idx_t), intent(inout) :: perm(*), iperm(*), sizes(*)
      integer(c_int) :: METIS_NodeNDP
    end function

    function METIS_ComputeVertexSeparator(nvtxs, xadj, adjncy, vwgt, options, sepsize, part) &
        bind(c, name="METIS_ComputeVertexSeparator")
      import
      integer(idx_t), intent(in) :: nvtxs, xadj(*), adjncy(*)
      integer(idx_t), intent(in), optional :: vwgt(*), options(*)
      integer(idx_t), intent(inout), optional :: sepsize
      integer(idx_t), intent(inout) :: part(*)
      integer(c_int) :: METIS_ComputeVertexSeparator
    end function

    function METIS_NodeRefine(nvtxs, xadj, vwgt, adjncy, where, hmarker, ubfactor) &
        bind(c, name="METIS_NodeRefine")
      import
      integer(idx_t), value :: nvtxs
      integer(idx_t), intent(in) :: xadj(*), adjncy(*)
      integer(idx_t), intent(in), optional :: vwgt(*), hmarker(*)
      integer(idx_t), intent(inout) :: where(*)
      real(real_t), value :: ubfactor
      integer(c_int) :: METIS_NodeRefine
    end function

    function METIS_Free(ptr) bind(c, name="METIS_Free")
      import
      type(c_ptr), value :: ptr
      integer(c_int) :: METIS_Free
    end function

    function METIS_CacheFriendlyReordering(nvtxs, xadj, adjncy, part, old2new) &
        bind(c, name="METIS_CacheFriendlyReordering")
      import
      integer(idx_t), value :: nvtxs
      integer(idx_t), intent(in) :: xadj(*), adjncy(*), part(*)
      integer(idx_t), intent(inout) :: old2new(*)
      integer(c_int) :: METIS_CacheFriendlyReordering
    end function

    function kmp_options_init(options, size) bind(c, name="kmp_options_init")
      import
      type(kmp_options), intent(out) :: options
      integer(c_size_t), value :: size
      integer(c_int) :: kmp_options_init
    end function

    function kmp_partition(graph, nparts, options, part, result) bind(c, name="kmp_partition")
      import
      type(kmp_graph), intent(in) :: graph
      integer(idx_t), value :: nparts
      type(kmp_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: part(*)
      type(kmp_result), intent(inout), optional :: result
      integer(c_int) :: kmp_partition
    end function

    function kmp_partition_mesh_dual(mesh, ncommon, nparts, options, epart, npart, result) &
        bind(c, name="kmp_partition_mesh_dual")
      import
      type(kmp_mesh), intent(in) :: mesh
      integer(idx_t), value :: ncommon, nparts
      type(kmp_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: epart(*), npart(*)
      type(kmp_result), intent(inout), optional :: result
      integer(c_int) :: kmp_partition_mesh_dual
    end function

    function kmp_partition_mesh_nodal(mesh, nparts, options, epart, npart, result) &
        bind(c, name="kmp_partition_mesh_nodal")
      import
      type(kmp_mesh), intent(in) :: mesh
      integer(idx_t), value :: nparts
      type(kmp_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: epart(*), npart(*)
      type(kmp_result), intent(inout), optional :: result
      integer(c_int) :: kmp_partition_mesh_nodal
    end function

    function kmp_evaluate(graph, nparts, options, part, evaluation, weights, pieces, neighbours) &
        bind(c, name="kmp_evaluate")
      import
      type(kmp_graph), intent(in) :: graph
      integer(idx_t), value :: nparts
      type(kmp_options), intent(in), optional :: options
      integer(idx_t), intent(in) :: part(*)
      type(kmp_evaluation), intent(inout), optional :: evaluation
      integer(c_int64_t), intent(inout), optional :: weights(*)
      integer(idx_t), intent(inout), optional :: pieces(*), neighbours(*)
      integer(c_int) :: kmp_evaluate
    end function

    function kmp_dual_graph(mesh, ncommon, threads, xadj, adjncy) bind(c, name="kmp_dual_graph")
      import
      type(kmp_mesh), intent(in) :: mesh
      integer(idx_t), value :: ncommon
      integer(c_size_t), value :: threads
      type(c_ptr), intent(inout) :: xadj, adjncy
      integer(c_int) :: kmp_dual_graph
    end function

    function kmp_nodal_graph(mesh, threads, xadj, adjncy) bind(c, name="kmp_nodal_graph")
      import
      type(kmp_mesh), intent(in) :: mesh
      integer(c_size_t), value :: threads
      type(c_ptr), intent(inout) :: xadj, adjncy
      integer(c_int) :: kmp_nodal_graph
    end function

    function kmp_order_options_init(options, size) bind(c, name="kmp_order_options_init")
      import
      type(kmp_order_options), intent(out) :: options
      integer(c_size_t), value :: size
      integer(c_int) :: kmp_order_options_init
    end function

    function kmp_order(graph, options, perm, iperm) bind(c, name="kmp_order")
      import
      type(kmp_graph), intent(in) :: graph
      type(kmp_order_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: perm(*), iperm(*)
      integer(c_int) :: kmp_order
    end function

    function kmp_order_domains(graph, ndomains, options, perm, iperm, sizes) &
        bind(c, name="kmp_order_domains")
      import
      type(kmp_graph), intent(in) :: graph
      integer(idx_t), value :: ndomains
      type(kmp_order_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: perm(*), iperm(*), sizes(*)
      integer(c_int) :: kmp_order_domains
    end function

    function kmp_order_tree(graph, options, perm, iperm, nnodes, parents, starts) &
        bind(c, name="kmp_order_tree")
      import
      type(kmp_graph), intent(in) :: graph
      type(kmp_order_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: perm(*), iperm(*), nnodes, parents(*), starts(*)
      integer(c_int) :: kmp_order_tree
    end function

    function kmp_vertex_separator(graph, options, sides, weights) &
        bind(c, name="kmp_vertex_separator")
      import
      type(kmp_graph), intent(in) :: graph
      type(kmp_order_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: sides(*)
      integer(c_int64_t), intent(inout), optional :: weights(3)
      integer(c_int) :: kmp_vertex_separator
    end function

    function kmp_refine_separator(graph, markers, options, sides, weights) &
        bind(c, name="kmp_refine_separator")
      import
      type(kmp_graph), intent(in) :: graph
      integer(idx_t), intent(in), optional :: markers(*)
      type(kmp_order_options), intent(in), optional :: options
      integer(idx_t), intent(inout) :: sides(*)
      integer(c_int64_t), intent(inout), optional :: weights(3)
      integer(c_int) :: kmp_refine_separator
    end function

    function kmp_evaluate_order(graph, options, perm, fill) bind(c, name="kmp_evaluate_order")
      import
      type(kmp_graph), intent(in) :: graph
      type(kmp_order_options), intent(in), optional :: options
      integer(idx_t), intent(in) :: perm(*)
      type(kmp_fill), intent(inout) :: fill
      integer(c_int) :: kmp_evaluate_order
    end function

    function kmp_measure_fill(graph, options, perm, nonzeros, operations) &
        bind(c, name="kmp_measure_fill")
      import
      type(kmp_graph), intent(in) :: graph
      type(kmp_order_options), intent(in), optional :: options
      integer(idx_t), intent(in) :: perm(*)
      integer(c_int64_t), intent(inout), optional :: nonzeros
      real(c_double), intent(inout), optional :: operations
      integer(c_int) :: kmp_measure_fill
    end function

    subroutine kmp_release(array) bind(c, name="kmp_release")
      import
      type(c_ptr), value :: array
    end subroutine

    function kmp_status_name(status) bind(c, name="kmp_status_name")
      import
      integer(c_int), value :: status
      type(c_ptr) :: kmp_status_name
    end function

    function kmp_last_error() bind(c, name="kmp_last_error")
      import
      type(c_ptr) :: kmp_last_error
    end function

    function kmp_version() bind(c, name="kmp_version")
      import
      type(c_ptr) :: kmp_version
    end function

    function kmp_idx_width() bind(c, name="kmp_idx_width")
      import
      integer(c_int) :: kmp_idx_width
    end function

    function kmp_real_width() bind(c, name="kmp_real_width")
      import
      integer(c_int) :: kmp_real_width
    end function
  end interface
end module
