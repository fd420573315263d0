//! Files that appear whole or not at all: they are written under a temporary name, then renamed.

use super::error::Error;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A path that was found to be writable. Make one before a long computation, to fail early.
#[derive(Clone, Debug)]
pub struct OutputFile {
    path: PathBuf,
    /// The file to replace, with links resolved. A device or a pipe is written in place instead.
    replaced: Option<PathBuf>,
}

impl OutputFile {
    /// Checks that `path` can be written. It is neither created nor changed.
    pub fn new(path: impl Into<PathBuf>) -> Result<Self, Error> {
        let path = path.into();
        let replaced = match fs::metadata(&path) {
            Ok(metadata) if metadata.is_dir() => {
                return Err(cannot_write(&path, io::ErrorKind::IsADirectory.into()));
            }
            Ok(metadata) if !metadata.is_file() || path.starts_with("/dev/fd") => None,
            _ => Some(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())),
        };
        if let Some(replaced) = &replaced {
            temporary_beside(replaced).map_err(|error| cannot_write(&path, error))?;
        }
        Ok(Self { path, replaced })
    }

    /// The path as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the chunks of a text. Unless this is a device or a pipe, a rename is left to do.
    pub(super) fn stage(&self, chunks: &[Vec<u8>]) -> Result<Option<StagedFile<'_>>, Error> {
        let fill = |file: &mut File| chunks.iter().try_for_each(|chunk| file.write_all(chunk));
        let stage = || {
            let Some(path) = &self.replaced else {
                return fill(&mut File::create(&self.path)?).map(|()| None);
            };
            let mut temporary = temporary_beside(path)?;
            fill(temporary.as_file_mut())?;
            Ok(Some(StagedFile { temporary, path }))
        };
        stage().map_err(|error| cannot_write(&self.path, error))
    }
}

/// A complete file under a temporary name. Dropping it deletes it.
pub(super) struct StagedFile<'a> {
    temporary: NamedTempFile,
    path: &'a Path,
}

impl StagedFile<'_> {
    /// Gives the file its real name.
    pub(super) fn commit(self) -> Result<(), Error> {
        let renamed = self.temporary.persist(self.path);
        renamed.map(drop).map_err(|failure| cannot_write(self.path, failure.error))
    }
}

/// A new file in the folder of `path`, with the permissions that `path` has or would get.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    let create = |name: &Path| File::create_new(name);
    let file = tempfile::Builder::new().prefix(".kmpart-").make_in(folder, create)?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems have no permissions to set.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    Ok(file)
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    Error::writing(error).in_file(Some(path.display().to_string()))
}
