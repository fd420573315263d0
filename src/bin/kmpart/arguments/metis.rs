//! METIS's programs: their names, and their own flags.

/// One of METIS's programs.
pub struct Program {
    pub name: &'static str,
    /// The command that stands in for it.
    pub command: &'static str,
    /// Its flags in METIS 5.1, and those that 5.2 added.
    pub flags: [&'static str; 2],
}

pub const PROGRAMS: [Program; 6] = [
    Program {
        name: "gpmetis",
        command: "partition",
        flags: [
            "ptype objtype ctype iptype no2hop minconn contig nooutput ufactor niter ncuts tpwgts \
             ubvec seed dbglvl help",
            "ondisk dropedges niparts",
        ],
    },
    Program {
        name: "ndmetis",
        command: "order",
        flags: [
            "ctype iptype rtype ufactor pfactor nocompress ccorder no2hop nooutput niter nseps \
             seed dbglvl help",
            "ondisk",
        ],
    },
    Program {
        name: "mpmetis",
        command: "mesh",
        flags: [
            "gtype ptype objtype ctype iptype minconn contig nooutput ufactor niter ncuts ncommon \
             tpwgts seed dbglvl help",
            "",
        ],
    },
    Program { name: "m2gmetis", command: "mesh-graph", flags: ["gtype ncommon dbglvl help", ""] },
    Program { name: "graphchk", command: "check", flags: ["help", ""] },
    Program { name: "cmpfillin", command: "fill", flags: ["help", ""] },
];

/// The flags whose values METIS reads as integers.
const INTEGER_FLAGS: &str = "ufactor pfactor niter ncuts nseps niparts ncommon seed dbglvl";

/// A flag's value as METIS reads it: an integer's fraction is dropped. A value below 1, such as
/// `-ufactor=0.03`, is a mistake, and is left to be refused.
pub fn value<'a>(flag: &str, value: &'a str) -> &'a str {
    let is_integer = INTEGER_FLAGS.split(' ').any(|name| name == flag);
    match value.split_once('.') {
        Some((whole, fraction))
            if is_integer
                && whole.parse::<i64>().is_ok_and(|whole| whole != 0)
                && fraction.bytes().all(|byte| byte.is_ascii_digit()) =>
        {
            whole
        }
        _ => value,
    }
}
