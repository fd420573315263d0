# shellcheck shell=bash
# What .ci/run and the suites share. Sourcing it stops the script at the first failure, and moves
# to the project's root:
#
#     source "$(dirname "$0")/../functions.sh"

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false
export CI_START=${CI_START:-$EPOCHSECONDS}

# The Python environment with ruff, mypy and the benchmark's modules; see install_linters.
venv=$PWD/target/ci-venv

# Prints a heading with the seconds since the run began.
heading() {
    printf '\n== [%d s] %s\n' $((EPOCHSECONDS - CI_START)) "$*"
}

# step COMMAND...: runs a command under a heading.
step() {
    heading "$@"
    "$@"
}

declare -A background_jobs=() background_logs=()

# start NAME COMMAND...: runs a command in the background, and keeps its output for `finish NAME`.
start() {
    local name=$1
    shift
    background_logs[$name]=$(mktemp)
    # In a process group of its own, which ends with this script.
    set -m
    "$@" </dev/null >"${background_logs[$name]}" 2>&1 &
    background_jobs[$name]=$!
    set +m
    trap 'for job in "${background_jobs[@]}"; do kill -- "-$job" 2>/dev/null || true; done' EXIT
}

# finish NAME: waits for what `start` began, prints its output, and fails if it did.
finish() {
    local status=0
    wait "${background_jobs[$1]}" || status=$?
    unset "background_jobs[$1]"
    heading "$1"
    cat "${background_logs[$1]}"
    rm "${background_logs[$1]}"
    return "$status"
}

# Runs a command as root, through sudo if need be.
as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Waits until no other suite is installing anything. The turn ends with the calling subshell.
take_turn() {
    mkdir -p target
    exec 9>target/ci-installing
    flock 9
}

# install_packages NAME...: installs those of Debian's packages that are missing.
install_packages() (
    take_turn
    local installed
    installed=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null |
        grep -cx installed || true)
    ((installed < $#)) || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 \
        install -qq --no-install-recommends "$@" >/dev/null
)

# conda_environment DIRECTORY SPEC...: makes an environment of conda-forge's packages, unless the
# directory already holds one made from the same specs.
conda_environment() (
    take_turn
    local directory specs
    directory=$(realpath -m "$1")
    specs=$directory/ci-specs
    shift
    [[ ! -f $specs || $(<"$specs") != "$*" ]] || return 0
    rm -rf "$directory"
    micromamba create --yes --quiet --prefix "$directory" \
        --override-channels --channel conda-forge "$@"
    echo "$*" >"$specs"
)

# Makes target/ci-conda/rust: a Rust with the standard libraries of other targets. Without its
# dependencies, which are a C toolchain that Debian's replaces.
cross_rust_environment() {
    # conda-forge has every target's library for this release.
    local version=1.94.0 target specs=()
    for target in {x86_64,aarch64}-unknown-linux-gnu aarch64-apple-darwin x86_64-pc-windows-msvc; do
        specs+=("rust-std-$target=$version")
    done
    conda_environment target/ci-conda/rust --no-deps "rust=$version" "${specs[@]}"
}

# Installs rustfmt and clippy, and fills $venv.
install_linters() {
    cargo fmt --version && cargo clippy --version || rustup component add rustfmt clippy
    install_packages python3-venv
    [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0 \
        -r bench/requirements.txt
}
