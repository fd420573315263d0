"""kmpart for Spack 1.0. It builds the archive of `cmake -P cmake/source-archive.cmake`."""

import os

from spack.package import conflicts, depends_on, find_libraries, license, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Kmpart(CMakePackage):
    """Deterministic, parallel graph partitioning and ordering, with the C and Fortran interfaces
    of METIS 5 and ParMETIS 4."""

    # The archive holds every crate, so the build needs no network.
    url = f"file://{os.getcwd()}/kmpart-0.2.0-source.tar.gz"
    manual_download = True

    license("MIT OR Apache-2.0")

    version("0.2.0")

    # Named as in Spack's metis.
    variant("int64", default=False, description="64-bit idx_t")
    variant("real64", default=False, description="64-bit real_t")
    variant("shared", default=True, description="Install shared libraries")
    variant("mpi", default=False, description="Add the library that replaces ParMETIS")
    variant("lib64", default=False, description="Add libkmpart64, with 64-bit idx_t")
    variant("metis_names", default=True, description="Install METIS's and ParMETIS's file names")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("rust@1.88:", type="build")
    depends_on("binutils+ld", type="build")
    depends_on("mpi", when="+mpi")

    conflicts("platform=darwin", msg="The CMake build needs an ELF system")
    conflicts("platform=windows", msg="The CMake build needs an ELF system")

    def cmake_args(self) -> list[str]:
        arguments = [
            self.define("KMPART_CARGO", self.spec["rust"].prefix.bin.cargo),
            self.define_from_variant("KMPART_IDX64", "int64"),
            self.define_from_variant("KMPART_REAL64", "real64"),
            self.define_from_variant("KMPART_SHARED", "shared"),
            self.define_from_variant("KMPART_MPI", "mpi"),
            self.define_from_variant("KMPART_LIB64", "lib64"),
            self.define_from_variant("KMPART_METIS_NAMES", "metis_names"),
        ]
        if self.spec.satisfies("+mpi"):
            arguments.append(self.define("MPI_C_COMPILER", self.spec["mpi"].mpicc))
        return arguments

    @property
    def libs(self) -> object:
        names = ["libkmpart_mpi", "libkmpart"] if self.spec.satisfies("+mpi") else ["libkmpart"]
        shared = self.spec.satisfies("+shared")
        return find_libraries(names, root=self.prefix, shared=shared, recursive=True)
