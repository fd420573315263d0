//! Installing from CPack's archive and its .deb files.

use crate::builds::installed;
use crate::shell::Shell;
use std::sync::{Mutex, PoisonError};

/// A shell whose directory holds what CPack's `generator` makes of the release build.
fn packed(generator: &str) -> Shell {
    // CPack runs make in the build directory.
    static TURN: Mutex<()> = Mutex::new(());
    let shell = installed(generator);
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    shell.run(&format!(r#"cpack --config "$build/CPackConfig.cmake" -G {generator}"#));
    shell
}

/// Checks that `kmpart run` of `prefix` finds its library, under Debian's `gpmetis`.
fn assert_preloads(shell: &Shell, prefix: &str) {
    let printed = shell.run(&format!(
        r#"cp "$checkout/examples/mesh.graph" .
        {prefix}/bin/kmpart run -- gpmetis mesh.graph 4"#
    ));
    printed.assert_called("METIS_PartGraphKway");
}

#[test]
#[ignore = "makes a release build; needs cmake and Debian's metis"]
fn the_binary_archive_works_wherever_it_is_unpacked() {
    let shell = packed("TGZ");
    let name = concat!("kmpart-", env!("CARGO_PKG_VERSION"), "-", env!("KMPART_TARGET"));
    shell.run(&format!(
        r#"tar -xf {name}.tar.gz
        mv {name} elsewhere
        diff -r --no-dereference elsewhere "$prefix""#
    ));
    shell.assert_relinks("elsewhere");
    assert_preloads(&shell, "elsewhere");
}

#[test]
#[ignore = "makes a release build; needs cmake, dpkg-dev, and Debian's metis and libmetis-dev"]
fn the_debs_install_beside_metis_or_in_place_of_its_headers() {
    let shell = packed("DEB");
    // A private root with a copy of this system's database: dpkg checks dependencies and clashing
    // files as it would for real, and changes nothing outside. The package runs `ldconfig`, which
    // here does nothing.
    shell.run(
        r#"mkdir -p root/var/lib/dpkg/{info,updates}
        cp /var/lib/dpkg/status root/var/lib/dpkg
        cp /var/lib/dpkg/info/{format,*.list} root/var/lib/dpkg/info
        mkdir bin
        ln -s /bin/true bin/ldconfig"#,
    );
    let dpkg = r#"PATH=$PWD/bin:$PATH:/usr/sbin:/sbin dpkg --root="$PWD/root" --log=log \
        --force-not-root --force-script-chrootless"#;
    shell.run(&format!("{dpkg} --install kmpart_*.deb"));
    shell.run("dpkg-deb --field kmpart_*.deb Depends").assert_says("libc6 (>= ");
    assert_preloads(&shell, "root/usr");
    shell.assert_splits_a_path("root/usr/libexec/kmpart/gpmetis");
    let printed = shell.run(
        r#"cmake -S "$callers" -B callers -DROUTE=kmpart -DCMAKE_PREFIX_PATH="$PWD/root/usr"
        cmake --build callers
        callers/grid0"#,
    );
    printed.assert_called("METIS_PartGraphKway");

    let names = format!("{dpkg} --install kmpart-metis-dev_*.deb");
    shell.run(&format!("! {names} 2>&1")).assert_says("conflicts with libmetis-dev");
    shell.run(&format!(
        r#"awk -v RS= -v ORS='\n\n' -v FS='\n' '$1 != "Package: libmetis-dev"' \
            root/var/lib/dpkg/status > status
        mv status root/var/lib/dpkg
        {names}"#
    ));
    shell.assert_relinks("root/usr");
}
