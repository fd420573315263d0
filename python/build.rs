//! Builds the program and the C library in both index widths into `OUT_DIR/bundle`, which maturin
//! copies into the package.
//!
//! The widths are cargo features, and one cargo run has one set of those. So this starts two.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// kmpart's own package, in a clone and in the sdist alike.
const ROOT: &str = "..";
const SOURCES: [&str; 5] = ["src", "include", "build.rs", "Cargo.toml", "Cargo.lock"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_BUNDLE").is_none() {
        return;
    }
    for source in SOURCES {
        println!("cargo::rerun-if-changed={ROOT}/{source}");
    }
    let out = PathBuf::from(variable("OUT_DIR"));
    let bundle = out.join("bundle");
    fs::create_dir_all(&bundle).expect("cannot create the bundle's folder");
    let engine = Engine::new(&out);
    let (prefix, library_suffix, program_suffix) = match variable("CARGO_CFG_TARGET_OS").as_str() {
        "windows" => ("", ".dll", ".exe"),
        "macos" => ("lib", ".dylib", ""),
        _ => ("lib", ".so", ""),
    };
    let (library, program) =
        (format!("{prefix}kmpart{library_suffix}"), format!("kmpart{program_suffix}"));

    engine.cargo(&["build", "--lib", "--bin=kmpart"]);
    engine.copy(&program, &bundle.join(&program));
    engine.copy(&library, &bundle.join(format!("libkmpart{library_suffix}")));
    engine.cargo(&["rustc", "--lib", "--crate-type=cdylib", "--features=idx64"]);
    engine.copy(&library, &bundle.join(format!("libkmpart64{library_suffix}")));
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo did not set {name}"))
}

/// Where and how kmpart's own package is built: for this crate's target, and with its profile.
struct Engine {
    profile: &'static str,
    target: String,
    target_dir: PathBuf,
    products: PathBuf,
}

impl Engine {
    fn new(out: &Path) -> Self {
        let (folder, target) = (variable("PROFILE"), variable("TARGET"));
        // The outer cargo locks its own folder. This one, unlike `OUT_DIR`, stays the same when
        // the source moves, as it does in every `pip install` of an sdist or a URL.
        let target_dir = out.ancestors().nth(3).unwrap_or(out).join("engine");
        let products = target_dir.join(&target).join(&folder);
        Self {
            profile: if folder == "debug" { "dev" } else { "release" },
            target,
            target_dir,
            products,
        }
    }

    fn cargo(&self, arguments: &[&str]) {
        let status = Command::new(variable("CARGO"))
            .current_dir(ROOT)
            .args(arguments)
            // Alike for both widths, so that the dependencies compile once. As in CMake's build,
            // link-time optimisation is off, or the program would compile the engine again.
            .args(["--package=kmpart", "--features=cli"])
            .arg(format!("--config=profile.{}.lto=false", self.profile))
            .args(["--profile", self.profile, "--target", &self.target, "--target-dir"])
            .arg(&self.target_dir)
            // The outer cargo would take any output for instructions.
            .stdout(std::io::stderr())
            .status()
            .expect("cannot start cargo");
        assert!(status.success(), "cargo could not build kmpart");
    }

    fn copy(&self, product: &str, destination: &Path) {
        fs::copy(self.products.join(product), destination)
            .unwrap_or_else(|error| panic!("cannot copy {product}: {error}"));
    }
}
