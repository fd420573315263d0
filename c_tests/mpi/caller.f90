! A Fortran program that calls the eight V3 functions without interfaces, counting from 1.
! Each rank owns ten vertices of a path, or ten line elements between its nodes.
program caller
    use, intrinsic :: iso_c_binding, only: c_ptr, c_f_pointer
    use kmpart, only: idx_t, real_t
    implicit none
    include "mpif.h"
    integer, parameter :: own = 10, ok = 1
    integer(idx_t), parameter :: zero = 0, one = 1
    integer, external :: ParMETIS_V3_PartKway, ParMETIS_V3_PartGeomKway, ParMETIS_V3_PartGeom, &
        ParMETIS_V3_RefineKway, ParMETIS_V3_AdaptiveRepart, ParMETIS_V3_Mesh2Dual, &
        ParMETIS_V3_PartMeshKway, ParMETIS_V3_NodeND
    integer :: comm, rank, ranks, error, v, id
    integer(idx_t) :: nparts, cut, xadj(own + 1), adjncy(2 * own), eptr(own + 1), eind(2 * own)
    integer(idx_t) :: part(own), ones(2 * own), options(4), total
    integer(idx_t), allocatable :: vtxdist(:), sizes(:)
    integer(idx_t), pointer :: dual_xadj(:), dual_adjncy(:)
    real(real_t) :: xyz(own), ubvec(1), ipc2redist
    real(real_t), allocatable :: tpwgts(:)
    type(c_ptr) :: dual(2)

    call MPI_Init(error)
    call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
    ! The ranks in reverse, so that a call on any other communicator fails.
    call MPI_Comm_split(MPI_COMM_WORLD, 0, -rank, comm, error)
    call MPI_Comm_rank(comm, rank, error)
    call MPI_Comm_size(comm, ranks, error)

    vtxdist = [(1 + own * v, v = 0, ranks)]
    xadj(1) = 1
    do v = 1, own
        id = rank * own + v
        xadj(v + 1) = xadj(v)
        if (id > 1) call join(id - 1)
        if (id < ranks * own) call join(id + 1)
        xyz(v) = id
        eind(2 * v - 1:2 * v) = [id, id + 1]
    end do
    eptr = [(2 * v + 1, v = 0, own)]
    nparts = ranks
    tpwgts = [(1.0 / ranks, v = 1, ranks)]
    ubvec = 1.01
    ipc2redist = 1000
    ones = 1
    options = 0

    part = 0
    call check_path(ParMETIS_V3_PartKway(vtxdist, xadj, adjncy, ones, ones, zero, one, one, nparts, &
        tpwgts, ubvec, options, cut, part, comm))
    call check_path(ParMETIS_V3_PartGeomKway(vtxdist, xadj, adjncy, ones, ones, zero, one, one, xyz, &
        one, nparts, tpwgts, ubvec, options, cut, part, comm))
    call check_path(ParMETIS_V3_RefineKway(vtxdist, xadj, adjncy, ones, ones, zero, one, one, nparts, &
        tpwgts, ubvec, options, cut, part, comm))
    call check_path(ParMETIS_V3_AdaptiveRepart(vtxdist, xadj, adjncy, ones, ones, ones, zero, one, &
        one, nparts, tpwgts, ubvec, ipc2redist, options, cut, part, comm))
    call check_path(ParMETIS_V3_PartMeshKway(vtxdist, eptr, eind, ones, zero, one, one, one, nparts, &
        tpwgts, ubvec, options, cut, part, comm))

    if (ParMETIS_V3_PartGeom(vtxdist, one, xyz, part, comm) /= ok) error stop "PartGeom failed"
    if (any(part /= rank)) error stop "PartGeom's parts are not the ranks"

    if (ParMETIS_V3_Mesh2Dual(vtxdist, eptr, eind, one, one, dual(1), dual(2), comm) /= ok) &
        error stop "Mesh2Dual failed"
    call c_f_pointer(dual(1), dual_xadj, [own + 1])
    call c_f_pointer(dual(2), dual_adjncy, [xadj(own + 1) - 1])
    if (any(dual_xadj /= xadj) .or. any(dual_adjncy /= adjncy(:size(dual_adjncy)))) &
        error stop "the dual graph is not the path"

    sizes = [(0, v = 1, 2 * ranks)]
    if (ParMETIS_V3_NodeND(vtxdist, xadj, adjncy, one, options, part, sizes, comm) /= ok) &
        error stop "NodeND failed"
    total = ranks * own
    if (sum(sizes) /= total .or. minval(part) < 1 .or. maxval(part) > total) &
        error stop "the ordering does not count from 1"
    call MPI_Finalize(error)

contains

    subroutine join(neighbour)
        integer, intent(in) :: neighbour
        adjncy(xadj(v + 1)) = neighbour
        xadj(v + 1) = xadj(v + 1) + 1
    end subroutine

    ! The best partition leaves every vertex on its rank.
    subroutine check_path(status)
        integer, intent(in) :: status
        if (status /= ok) error stop "a partitioning call failed"
        if (cut /= ranks - 1 .or. any(part /= rank + 1)) error stop "the parts are not the ranks"
        part = 0
    end subroutine
end program
