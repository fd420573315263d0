//! Compiles the shim with `mpicc`, or with the wrapper that `MPICC` names, and links its MPI.

use std::env;
use std::process::Command;

const SHIM: &str = "src/shim";
const FILES: [&str; 4] = ["collectives.c", "connection.c", "library.c", "requests.c"];

fn main() {
    println!("cargo::rerun-if-changed={SHIM}");
    println!("cargo::rerun-if-env-changed=MPICC");
    let wrapper = env::var("MPICC").ok().filter(|name| !name.is_empty()).unwrap_or_else(|| {
        // Loading another MPI's module changes the path.
        println!("cargo::rerun-if-env-changed=PATH");
        "mpicc".into()
    });
    let Ok(shown) = Command::new(&wrapper).arg("-show").output() else {
        return println!(
            "cargo::error=cannot run `{wrapper}`: install Open MPI or MPICH with its headers, \
             or set MPICC to the path of its C compiler wrapper"
        );
    };
    let files = FILES.map(|name| format!("{SHIM}/{name}"));
    cc::Build::new().compiler(&wrapper).files(files).std("gnu99").compile("kmpart_shim");
    if shown.status.success() {
        link_like(&String::from_utf8_lossy(&shown.stdout));
    } else {
        println!("cargo::warning=`{wrapper} -show` failed, so the program must bring MPI along");
    }
    name_shared_library();
}

/// Passes on the linker's share of the wrapper's `command` line.
fn link_like(command: &str) {
    let mut words = command.split_whitespace().skip(1).map(|word| word.replace('"', ""));
    while let Some(word) = words.next() {
        let is_flag = ["-L", "-l", "-Wl,"].iter().any(|flag| word.starts_with(flag));
        if word == "-Xlinker" {
            println!("cargo::rustc-link-arg=-Wl,{}", words.next().unwrap_or_default());
        } else if is_flag || word.ends_with(".so") || word.ends_with(".a") {
            println!("cargo::rustc-link-arg={word}");
        }
    }
}

/// Names and links the library as the root's build script does, for the reasons given there.
fn name_shared_library() {
    let mut name = String::from("libkmpart_mpi");
    for (feature, suffix) in [("CARGO_FEATURE_IDX64", "_i64"), ("CARGO_FEATURE_REAL64", "_r64")] {
        if env::var_os(feature).is_some() {
            name += suffix;
        }
    }
    let arguments = match env::var("CARGO_CFG_TARGET_VENDOR").as_deref() {
        Ok("apple") => format!("-install_name,@rpath/{name}.0.dylib"),
        _ => format!("-soname,{name}.so.0,-z,nodelete,-Bsymbolic-functions"),
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{arguments}");
}
