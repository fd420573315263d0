//! The caller's choice between time and cut.

use crate::runtime::Error;

/// How much time to spend on a smaller cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// About METIS's cut, in the least time.
    Fast,
    /// Smaller cuts than METIS, in less time.
    #[default]
    Default,
    /// The smallest cuts: more attempts, V-cycles and flow-based refinement.
    Strong,
}

impl std::str::FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.trim().to_ascii_lowercase().as_str() {
            "fast" => Ok(Self::Fast),
            "default" => Ok(Self::Default),
            "strong" => Ok(Self::Strong),
            _ => Err(Error::Input(format!("preset \"{name}\" is not fast, default or strong"))),
        }
    }
}

impl std::fmt::Display for Preset {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Fast => "fast",
            Self::Default => "default",
            Self::Strong => "strong",
        })
    }
}
