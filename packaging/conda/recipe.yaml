# For rattler-build. It builds the archive that `cmake -P cmake/source-archive.cmake` writes to the
# project's root.

context:
  version: "0.2.0"
  mpi_prefix: ${{ "nompi" if mpi == "nompi" else "mpi_" ~ mpi }}
  # The solver prefers the highest number: no MPI, and the widths of conda-forge's METIS.
  preference: ${{ (100 if mpi == "nompi" else 0) + (200 if idx_width|int == 32 else 0) + (200 if real_width|int == 32 else 0) }}

package:
  name: kmpart
  version: ${{ version }}

source:
  path: ../../kmpart-${{ version }}-source.tar.gz

build:
  number: ${{ preference|int }}
  string: ${{ mpi_prefix }}_i${{ idx_width }}_r${{ real_width }}_h${{ hash }}_${{ preference }}
  skip: not linux
  script:
    # Without METIS's names it installs beside conda-forge's metis and parmetis, as a comparison needs.
    - >-
      cmake -S . -B build -G Ninja ${CMAKE_ARGS}
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib
      -DKMPART_CARGO="$BUILD_PREFIX/bin/cargo" -DKMPART_METIS_NAMES=OFF
      -DKMPART_IDX64=${{ "ON" if idx_width|int == 64 else "OFF" }}
      -DKMPART_REAL64=${{ "ON" if real_width|int == 64 else "OFF" }}
      ${{ "" if mpi == "nompi" else "-DKMPART_MPI=ON -DMPI_C_COMPILER=$PREFIX/bin/mpicc" }}
    - cmake --build build
    - cmake --install build
    # conda-forge ships no static libraries, and an environment needs no modulefile.
    - rm -r "$PREFIX"/lib/libkmpart*.a "$PREFIX/share/modulefiles/kmpart"
    - tail -n +1 $(find vendor -maxdepth 2 -type f -iname "licen[cs]e*" | sort) > THIRDPARTY.txt

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ stdlib("c") }}
    - ${{ compiler("rust") }}
    - cmake
    - ninja
  host:
    - if: mpi != "nompi"
      then: ${{ mpi }}
  run_exports:
    - kmpart >=${{ version }},<1 ${{ "*" if mpi == "nompi" else mpi_prefix }}_i${{ idx_width }}_r${{ real_width }}_*

tests:
  - script:
      - $CC $CFLAGS $LDFLAGS tests/install/callers/grid.c $(pkg-config --cflags --libs kmpart) -o grid
      - KMPART_LOG=1 ./grid 2>&1 | grep "kmpart. METIS_PartGraphKway"
      - kmpart examples/mesh.graph 8 --nooutput
      - if: idx_width|int == 32 and real_width|int == 32
        then: kmpart run --compare -- gpmetis examples/mesh.graph 8 2>&1 | grep "compared with libmetis"
      - if: mpi != "nompi"
        then: test -f "$PREFIX/lib/libkmpart_mpi.so"
    requirements:
      run:
        - ${{ compiler("c") }}
        - metis
        - pkg-config
    files:
      source:
        - examples/mesh.graph
        - tests/install/callers/grid.c
        - tests/install/callers/grid.h

about:
  summary: Deterministic, parallel graph partitioning and ordering; a replacement for METIS and ParMETIS
  license: MIT OR Apache-2.0
  license_file:
    - LICENSE-APACHE
    - LICENSE-MIT
    - THIRDPARTY.txt
