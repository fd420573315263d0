//! C, C++ and Fortran programs find the installed library in each of the usual ways.

use crate::builds::installed;
use crate::shell::Shell;

/// Builds the callers' CMake project, and runs its first `grids` C programs.
fn through_cmake(name: &str, arguments: &str, grids: usize) -> Shell {
    let shell = installed(name);
    shell.run(&format!(r#"cmake -S "$callers" -B . {arguments}; cmake --build ."#));
    for number in 0..grids {
        shell.run(&format!("./grid{number}")).assert_called("METIS_PartGraphKway");
    }
    shell
}

/// Compiles all three languages with `flags`, after `setup`.
fn by_hand(shell: &Shell, setup: &str, flags: &str) {
    shell.run(&format!(
        r#"{setup}
        cc "$callers/grid.c" {flags} -o grid
        c++ $(pkg-config --cflags eigen3) "$callers/eigen.cpp" {flags} -o eigen
        gfortran "$callers/ring.f90" {flags} -o ring"#
    ));
    shell.run("./grid").assert_called("METIS_PartGraphKway");
    run_other_languages(shell);
}

fn run_other_languages(shell: &Shell) {
    shell.run("./ring").assert_called("METIS_PartGraphKway");
    shell.run("./eigen").assert_called("METIS_NodeND");
}

#[test]
#[ignore = "makes a release build; needs cmake, gfortran and Eigen"]
fn find_package_kmpart() {
    let arguments = r#"-DROUTE=kmpart -DALL_LANGUAGES=ON -DCMAKE_PREFIX_PATH="$prefix""#;
    let shell = through_cmake("package", arguments, 2);
    run_other_languages(&shell);
    assert!(!shell.run("readelf -d grid1").stdout.contains("libkmpart"));
}

#[test]
#[ignore = "makes a release build with cmake"]
fn find_package_under_each_name_of_metis() {
    for name in ["METIS", "Metis", "metis"] {
        through_cmake(name, &format!(r#"-DROUTE={name} -DCMAKE_PREFIX_PATH="$prefix""#), 6);
    }
}

#[test]
#[ignore = "makes a release build; needs cmake, gfortran and Eigen"]
fn a_typical_find_module() {
    let arguments = r#"-DROUTE=module -DALL_LANGUAGES=ON -DMETIS_DIR="$prefix""#;
    run_other_languages(&through_cmake("module", arguments, 1));
}

#[test]
#[ignore = "makes a release build; needs cmake, pkg-config, gfortran and Eigen"]
fn pkg_config() {
    let shell = installed("pkg-config");
    let setup = r#"export PKG_CONFIG_PATH="$prefix/lib/pkgconfig""#;
    by_hand(&shell, setup, r#"$(pkg-config --cflags --libs metis) -Wl,-rpath,"$prefix/lib""#);
    let versions = shell.run(&format!("{setup}; pkg-config --modversion metis kmpart")).stdout;
    assert_eq!(versions, concat!("5.1.0\n", env!("CARGO_PKG_VERSION"), "\n"));
    let flags = "-static $(pkg-config --static --cflags --libs kmpart)";
    let script = format!(r#"{setup}; cc "$callers/grid.c" {flags} -o static; ./static"#);
    shell.run(&script).assert_called("METIS_PartGraphKway");
}

#[test]
#[ignore = "makes a release build; needs cmake, gfortran and Eigen"]
fn plain_lmetis_shared_and_static() {
    let shell = installed("lmetis");
    let paths = r#"-I"$prefix/include" -L"$prefix/lib""#;
    by_hand(&shell, "", &format!(r#"{paths} -lmetis -Wl,-rpath,"$prefix/lib""#));
    by_hand(&shell, "", &format!("{paths} -Wl,-Bstatic -lmetis -Wl,-Bdynamic -lpthread -ldl -lm"));
}

#[test]
#[ignore = "makes a release build; needs cmake and Open MPI"]
fn four_mpi_ranks_agree() {
    let printed = installed("mpi").run(
        r#"mpicc "$callers/ranks.c" -I"$prefix/include" -L"$prefix/lib" -lmetis \
            -Wl,-rpath,"$prefix/lib" -o ranks
        mpirun --allow-run-as-root --oversubscribe -np 4 -x KMPART_LOG ./ranks"#,
    );
    printed.assert_says("4 ranks agree");
    assert_eq!(printed.calls("METIS_PartGraphKway").len(), 4, "{}", printed.stderr);
}
