//! Generates the C headers and the Fortran module for this build's widths, and names the shared
//! library and its symbols' version.
//!
//! The files go to `OUT_DIR`, and also to the directory in `KMPART_HEADER_DIR` if that is set.

use cbindgen::{Builder, Config};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

/// Written by hand, for 32-bit indices and reals.
const FORTRAN_MODULE: &str = "include/kmpart.f90";

/// The bits in `idx_t` and `real_t`.
#[derive(Clone, Copy)]
struct Widths {
    idx: u32,
    real: u32,
}

fn main() {
    let bits = |feature| if env::var_os(feature).is_some() { 64 } else { 32 };
    let widths = Widths { idx: bits("CARGO_FEATURE_IDX64"), real: bits("CARGO_FEATURE_REAL64") };
    let headers = [
        ("metis.h", header("metis", ["idx_t", "real_t"], metis_preamble(widths))),
        ("kmpart.h", header("native", ["kmp_idx", "kmp_real"], native_preamble(widths))),
        ("kmpart.f90", fortran_module(widths)),
    ];
    for directory in ["OUT_DIR", "KMPART_HEADER_DIR"].into_iter().filter_map(env::var_os) {
        let directory = PathBuf::from(directory);
        fs::create_dir_all(&directory).expect("cannot create the header directory");
        for (name, text) in &headers {
            let path = directory.join(name);
            // An unchanged header keeps its date, so that C builds do not start over.
            if fs::read(&path).ok().as_ref() != Some(text) {
                fs::write(&path, text).expect("cannot write a header");
            }
        }
    }
    name_shared_library(widths);
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed={FORTRAN_MODULE}");
    println!("cargo::rerun-if-env-changed=KMPART_HEADER_DIR");
    // The tests hand this to the cc crate.
    println!("cargo::rustc-env=KMPART_TARGET={}", variable("TARGET"));
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo did not set {name}"))
}

/// The header of one folder of `src/ffi`.
fn header(folder: &str, [idx, real]: [&str; 2], preamble: String) -> Vec<u8> {
    let mut config = Config::from_file(format!("src/ffi/{folder}/cbindgen.toml"))
        .expect("cannot read the cbindgen configuration");
    config.after_includes = Some(preamble);
    config.export.rename.extend([("Idx".into(), idx.into()), ("Real".into(), real.into())]);
    let builder = Builder::new().with_config(config).with_src(format!("src/ffi/{folder}/mod.rs"));
    let mut text = Vec::new();
    builder.generate().expect("cbindgen failed").write(&mut text);
    text
}

/// cbindgen ignores cargo features, so whatever depends on the widths is written here.
fn metis_preamble(Widths { idx, real }: Widths) -> String {
    let (strtoidx, iabs) = if idx == 32 { ("strtol", "abs") } else { ("strtoll", "labs") };
    let (real_type, format, limits, rabs, strtoreal) = match real {
        32 => ("float", "f", "FLT", "fabsf", "strtof"),
        _ => ("double", "lf", "DBL", "fabs", "strtod"),
    };
    format!(
        r#"
#define METIS_VER_MAJOR 5
#define METIS_VER_MINOR 1
#define METIS_VER_SUBMINOR 0

/* Defined by this header, and not by METIS's. */
#define METIS_IS_KMPART 1

/* The widths are fixed when the library is built. Editing them here does not change it. */
#define IDXTYPEWIDTH {idx}
#define REALTYPEWIDTH {real}

typedef int{idx}_t idx_t;
#define IDX_MAX INT{idx}_MAX
#define IDX_MIN INT{idx}_MIN
#define SCIDX SCNd{idx}
#define PRIDX PRId{idx}
#define strtoidx {strtoidx}
#define iabs {iabs}

typedef {real_type} real_t;
#define REAL_MAX {limits}_MAX
#define REAL_MIN {limits}_MIN
#define REAL_EPSILON {limits}_EPSILON
#define SCREAL "{format}"
#define PRREAL "{format}"
#define strtoreal {strtoreal}
#define rabs {rabs}
#define REALEQ(x, y) (rabs((x) - (y)) <= REAL_EPSILON)

#ifdef _MSC_VER
#define COMPILER_MSC
#endif
#ifdef __ICC
#define COMPILER_ICC
#endif
#ifdef __GNUC__
#define COMPILER_GCC
#endif

#define METIS_API(type) type"#
    )
}

fn native_preamble(Widths { idx, real }: Widths) -> String {
    let real_type = if real == 32 { "float" } else { "double" };
    let [major, minor, patch] =
        ["MAJOR", "MINOR", "PATCH"].map(|part| variable(&format!("CARGO_PKG_VERSION_{part}")));
    format!(
        "
#define KMPART_VERSION_MAJOR {major}
#define KMPART_VERSION_MINOR {minor}
#define KMPART_VERSION_PATCH {patch}

/* The widths are fixed when the library is built, and equal those of idx_t and real_t. */
#define KMPART_IDX_WIDTH {idx}
#define KMPART_REAL_WIDTH {real}

typedef int{idx}_t kmp_idx;
typedef {real_type} kmp_real;"
    )
}

fn fortran_module(Widths { idx, real }: Widths) -> Vec<u8> {
    let real_kind = if real == 32 { "c_float" } else { "c_double" };
    let module = fs::read_to_string(FORTRAN_MODULE).expect("cannot read the Fortran module");
    let module = module.replace(":: idx_t = c_int32_t", &format!(":: idx_t = c_int{idx}_t"));
    module.replace(":: real_t = c_float", &format!(":: real_t = {real_kind}")).into_bytes()
}

/// Gives each width its own SONAME, so that the loader cannot mix them up.
fn name_shared_library(widths: Widths) {
    let suffix = match (widths.idx, widths.real) {
        (32, 32) => "",
        (64, 32) => "_i64",
        (32, _) => "_r64",
        _ => "_i64_r64",
    };
    // CMake names each library that it builds.
    println!("cargo::rerun-if-env-changed=KMPART_LINK_SONAME");
    let given = env::var("KMPART_LINK_SONAME").ok();
    let soname = given.clone().unwrap_or_else(|| format!("libkmpart{suffix}.so.0"));
    println!("cargo::rustc-env=KMPART_SONAME={soname}");
    // Cargo passes these arguments on to the shared libraries of crates that depend on this one.
    if given.is_none() && option_env!("CARGO_PRIMARY_PACKAGE").is_none() {
        return;
    }
    if variable("CARGO_CFG_TARGET_OS") == "windows" {
        return;
    }
    let arguments = match variable("CARGO_CFG_TARGET_VENDOR").as_str() {
        "apple" => format!("-install_name,@rpath/libkmpart{suffix}.0.dylib"),
        // `nodelete`: Rust's runtime may leave a destructor with a calling thread, which must not
        // point into unmapped code after `dlclose`. `symbolic`: the Fortran spellings must reach
        // this library's functions, even when another METIS comes first.
        _ => format!("-soname,{soname},-z,nodelete,-Bsymbolic-functions"),
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{arguments}");
    version_symbols();
}

/// Gives every symbol the SONAME as its version. Code that was linked against one width then binds
/// to that width, whichever was loaded first. A reference without a version takes the first.
fn version_symbols() {
    // rustc's own version script excludes a second one, and its default linker lacks this flag.
    const ARGUMENTS: [&str; 2] = ["-fuse-ld=bfd", "-Wl,--default-symver"];
    if variable("CARGO_CFG_TARGET_OS") != "linux" {
        return;
    }
    if !linker_accepts(&ARGUMENTS) {
        return println!(
            "cargo::warning=without GNU ld the symbols get no versions, so a process can use only \
             one width of kmpart"
        );
    }
    for argument in ARGUMENTS {
        println!("cargo::rustc-link-arg-cdylib={argument}");
    }
}

/// Whether an empty shared library links with these `arguments`.
fn linker_accepts(arguments: &[&str]) -> bool {
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.args(["-", "--crate-type=cdylib", "--crate-name=probe", "--target", &variable("TARGET")]);
    rustc.arg("--out-dir").arg(variable("OUT_DIR"));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    rustc.args(flags.split('\x1f').filter(|flag| !flag.is_empty()));
    let linked = rustc.stdin(Stdio::null()).output().is_ok_and(|output| output.status.success());
    let _ = fs::remove_file(PathBuf::from(variable("OUT_DIR")).join("libprobe.so"));
    linked
}
