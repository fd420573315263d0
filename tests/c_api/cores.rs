//! Which cores the workers get under OpenMP's pinning and under a launcher. The calling thread
//! works too, so a call on N threads has N - 1 workers.

use crate::toolchain::{BuildDir, Library, compiler, succeed};
use std::fs;

const FILES: [&str; 3] = ["pinned.c", "harness.c", "graphs.c"];

/// Two cores that this test may use, for `taskset`; `None` on a machine with one.
fn two_cores() -> Option<[String; 2]> {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let list = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:")).unwrap();
    let mut cores = list.trim().split(',').flat_map(|range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        first.parse::<usize>().unwrap()..=last.parse().unwrap()
    });
    let (first, second) = (cores.next()?, cores.next()?);
    // A cgroup's quota may allow fewer.
    let is_usable = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
    is_usable.then(|| [first.to_string(), second.to_string()])
}

fn check_pinning(dir: &BuildDir) {
    let Some([first, second]) = two_cores() else { return };
    let both = format!("{first},{second}");
    let run = |cores: &str, settings: &[&str]| {
        succeed(&mut dir.program(&[settings, &["taskset", "-c", cores]].concat()))
    };
    for setting in ["OMP_PLACES=threads", &format!("GOMP_CPU_AFFINITY={both}")] {
        assert_eq!(run(&both, &[setting]), "1: 2", "{setting}");
    }
    // A place is a core with all its hardware threads here, so the caller may keep both.
    assert!(run(&both, &["OMP_PROC_BIND=true"]).ends_with(": 2"));
    let serial = ["OMP_PLACES=threads", "OMP_NUM_THREADS=1"];
    assert_eq!(run(&both, &serial), "1:");
    assert_eq!(run(&both, &[serial[0], serial[1], "KMPART_THREADS=3"]), "1: 2 2");
    assert_eq!(run(&second, &["OMP_PROC_BIND=true"]), "1:", "the launcher's binding holds");
    assert_eq!(run(&second, &["OMP_PROC_BIND=true", "KMPART_THREADS=2"]), "1: 1");
}

#[test]
#[ignore = "needs GNU's OpenMP runtime"]
fn workers_leave_the_core_that_gnu_openmp_pins_the_caller_to() {
    for library in [Library::Shared, Library::Static] {
        let dir = BuildDir::new("pinned-gnu", library);
        dir.build(compiler(false).arg("-fopenmp"), &FILES);
        check_pinning(&dir);
    }
}

#[test]
#[ignore = "needs LLVM's OpenMP runtime (libomp-dev)"]
fn suite_workers_leave_the_core_that_llvm_openmp_pins_the_caller_to() {
    for library in [Library::Shared, Library::Static] {
        let dir = BuildDir::new("pinned-llvm", library);
        // It comes first and has GNU's entry points too, so GNU's runtime is not linked.
        let runtime = ["-fopenmp", "-Wl,--no-as-needed", "-l:libomp.so.5", "-Wl,--as-needed"];
        dir.build(compiler(false).args(runtime), &FILES);
        check_pinning(&dir);
    }
}

#[test]
fn ranks_under_flux_share_the_cores() {
    let Some(cores) = two_cores() else { return };
    let dir = BuildDir::new("flux", Library::Shared);
    dir.build(&mut compiler(false), &FILES);
    let run = |size: &str| {
        // The shell is the launcher, and `exit` keeps it from making way for its last command.
        let script = format!(r#"FLUX_JOB_NNODES=2 FLUX_JOB_SIZE={size} "$0"; exit $?"#);
        succeed(&mut dir.program(&["taskset", "-c", &cores.join(","), "sh", "-c", &script]))
    };
    assert_eq!([run("2"), run("4")], ["2: 2", "2:"]);
}
