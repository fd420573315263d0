# shellcheck shell=bash
# What .ci/run and the suites share. Sourcing it stops the script at the first failure, and moves
# to the project's root:
#
#     source "$(dirname "$0")/../functions.sh"

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

export CARGO_INCREMENTAL=0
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

# Runs a command as root, through sudo if need be.
as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# install_packages NAME...: installs those of Debian's packages that are missing.
install_packages() {
    local installed
    installed=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null |
        grep -cx installed || true)
    ((installed < $#)) || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 \
        install -qq --no-install-recommends "$@" >/dev/null
}

# conda_environment DIRECTORY SPEC...: makes an environment of conda-forge's packages, unless the
# directory already holds one made from the same specs.
conda_environment() {
    local directory specs
    directory=$(realpath -m "$1")
    specs=$directory/ci-specs
    shift
    [[ ! -f $specs || $(<"$specs") != "$*" ]] || return 0
    rm -rf "$directory"
    micromamba create --yes --quiet --prefix "$directory" \
        --override-channels --channel conda-forge "$@"
    echo "$*" >"$specs"
}

# Installs rustfmt and clippy, and fills $venv.
install_linters() {
    cargo fmt --version && cargo clippy --version || rustup component add rustfmt clippy
    install_packages python3-venv
    [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0 \
        -r bench/requirements.txt
}
