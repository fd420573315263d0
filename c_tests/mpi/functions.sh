# shellcheck shell=bash
# Builds and runs the callers in this folder. Source it in the project's root.

# Any number of ranks, which yield when idle and use nothing but shared memory and the loopback.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
export HYDRA_IFACE=lo FI_PROVIDER=shm UCX_TLS=self,sm UCX_LOG_LEVEL=error
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

callers=c_tests/mpi
c_flags=(-std=gnu99 -O1 -g -Wall -Wextra -Werror)

# launch MPI RANKS COMMAND...: runs a job under `openmpi` or `mpich`.
launch() {
    echo "$1 on $2 ranks: ${*:3}" >&2
    timeout --foreground --kill-after=10 "${time_limit:-600}" \
        "mpiexec.$1" -n "$2" "${@:3}" </dev/null
}

# monitored DIRECTORY RANKS COMMAND...: runs a job under Open MPI, which writes what each rank has
# sent to a file in the directory.
monitored() {
    rm -rf "$1"
    mkdir -p "$1"
    OMPI_MCA_pml=ob1,monitoring OMPI_MCA_pml_monitoring_enable=2 \
        OMPI_MCA_pml_monitoring_enable_output=3 OMPI_MCA_pml_monitoring_filename=$1/rank \
        launch openmpi "${@:2}"
}

# most_sent DIRECTORY: the most partners, messages and bytes of any rank in a monitored job.
most_sent() {
    # A line has a kind, the sender, the receiver, bytes and messages. I is the inside of collectives.
    awk '$1 ~ /^[EI]$/ && $2 != $3 && $6 > 0 {
        if (!seen[$2, $3]++) sent[1, $2]++
        sent[2, $2] += $6
        sent[3, $2] += $4
        for (at = 1; at <= 3; at++) if (sent[at, $2] > most[at]) most[at] = sent[at, $2]
    } END { printf "%.0f %.0f %.0f\n", most[1], most[2], most[3] }' "$1"/rank.*.prof
}

# build_callers MPI DIRECTORY INCLUDE: builds them in the directory that holds the library.
build_callers() {
    local directory name link
    directory=$(realpath "$2")
    link=(-L"$directory" "-Wl,-rpath,$directory" -lkmpart_mpi)
    local compile=("mpicc.$1" "${c_flags[@]}" -I"$3" -Iinclude)
    local objects=()
    for name in ranks shares ../graphs yielding; do
        objects+=("$directory/${name##*/}.o")
        "${compile[@]}" -c "$callers/$name.c" -o "${objects[-1]}"
    done
    for name in contract inputs errors fingerprints threads caps; do
        "${compile[@]}" "$callers/$name.c" "${objects[@]}" -o "$directory/$name" -rdynamic "${link[@]}"
    done
    "mpif90.$1" -J"$directory" -fallow-argument-mismatch -w "$3/kmpart.f90" "$callers/caller.f90" \
        "${objects[-1]}" -o "$directory/caller" -rdynamic "${link[@]}"
}

# run_callers MPI DIRECTORY RANKS...
run_callers() {
    local ranks name
    for ranks in "${@:3}"; do
        for name in contract inputs errors caller; do
            launch "$1" "$ranks" "$2/$name"
        done
    done
}

# check_watching DIRECTORY PARMETIS RUN...: a program that is linked against the real ParMETIS in
# that file is compared, captured and logged. RUN is `kmpart run`, with any flags that it needs.
check_watching() (
    local directory=$1 parmetis=$2 run=("${@:3}") name
    rm -rf "$directory"
    mkdir -p "$directory"
    # Alone in a folder, it loads the system's MPI and not that of its environment.
    cp "$parmetis" "$directory"
    mpicc.openmpi "${c_flags[@]}" -Iinclude "$callers"/{watched,ranks,shares,../graphs}.c \
        -o "$directory/watched" -L"$directory" -Wl,-rpath,"$directory" -lparmetis
    cd "$directory" || exit
    once() { [[ $(grep -c -- "$1" log) == 1 ]]; }

    launch openmpi 3 "${run[@]}" --mpi -- ./watched >cuts
    KMPART_LOG=2 KMPART_CAPTURE=saved launch openmpi 3 "${run[@]}" --mpi --compare --json both.json \
        -- ./watched 2>log | diff cuts - || { cat log; exit 1; }
    cat log
    once 'compared with libparmetis.so'
    if grep -q 'Skipped\|warning' log; then exit 1; fi
    for name in V3_{PartKway,PartGeomKway,PartGeom,Mesh2Dual,PartMeshKway,AdaptiveRepart,RefineKway,NodeND} \
        V32_NodeND; do
        # ParMETIS's calls of its own functions stay in ParMETIS.
        once "^kmpart: ParMETIS_$name ranks=3"
        once "^ParMETIS_$name n=1600 "
    done
    once '^METIS_PartGraphKway n='
    once 'AdaptiveRepart ranks.* halo=.* migration='
    # The cut that was measured on the gathered graph is the one that the program counted.
    grep -A1 '^ParMETIS_V3_PartKway' log | grep -q "^  kmpart .*s  *$(head -1 cuts) "
    [[ $(find saved -name '*.graph' | wc -l) == 8 ]]
    [[ $(grep -v '^%' saved/ParMETIS_V3_PartKway-*.graph | head -1) == '1600 3120 001' ]]
    for name in saved/*.sh; do PATH=$(dirname "${run[0]}"):$PATH sh "$name" >/dev/null; done

    KMPART_LOG=1 launch openmpi 3 "${run[@]}" -- ./watched first 2>log >/dev/null
    once 'kmpart run --mpi'
    if grep ' time=' log | grep -v ' caller=ParMETIS '; then exit 1; fi
)
