//! Files that appear whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;
use crate::leftovers::{self, Leftover};

/// A file being written beside its destination. Unless it is committed, it is removed.
pub struct Draft {
    file: NamedTempFile,
    destination: PathBuf,
    _on_interrupt: leftovers::Guard,
}

impl Draft {
    /// Starts an empty one.
    pub fn new(destination: &Path) -> Result<Self, Error> {
        // Renaming would replace a link, a device or a pipe, where the user means what it leads to.
        let destination = fs::canonicalize(destination).unwrap_or_else(|_| destination.to_owned());
        let folder = match destination.parent().filter(|folder| !folder.as_os_str().is_empty()) {
            _ if is_special(&destination) => std::env::temp_dir(),
            folder => folder.unwrap_or(Path::new(".")).to_owned(),
        };
        if destination.is_dir() || !folder.is_dir() {
            let cause = if folder.is_dir() {
                "is a folder; name a file"
            } else {
                "its folder does not exist"
            };
            return Err(Error::usage(format!("{}: {cause}", destination.display())));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".cdnopt-").permissions(Permissions::from_mode(0o666));
        let file = builder.tempfile_in(folder).map_err(Error::file("write", &destination))?;
        let _on_interrupt = leftovers::register(Leftover::File(file.path().to_owned()));
        Ok(Self { file, destination, _on_interrupt })
    }

    /// Where the content goes until it is committed.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// Writes the content.
    pub fn fill(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let mut out = BufWriter::new(self.file.as_file_mut());
        write(&mut out).and_then(|()| out.flush()).map_err(Error::file("write", &self.destination))
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<(), Error> {
        let failed = Error::file("write", &self.destination);
        if is_special(&self.destination) {
            let copy =
                || io::copy(&mut self.file.reopen()?, &mut fs::File::create(&self.destination)?);
            return copy().map(drop).map_err(failed);
        }
        self.file.as_file().sync_all().map_err(&failed)?;
        self.file.persist(&self.destination).map(drop).map_err(|error| failed(error.error))
    }
}

fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Writes a file atomically.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut draft = Draft::new(path)?;
    draft.fill(|out| out.write_all(content.as_ref()))?;
    draft.commit()
}

/// Creates a folder with its parents, unless it exists.
pub fn create_folder(path: &Path) -> Result<(), Error> {
    if path.exists() && !path.is_dir() {
        return Err(Error::usage(format!("{}: is a file; name a folder", path.display())));
    }
    fs::create_dir_all(path).map_err(Error::file("create the folder", path))
}

/// A new folder in the system's temporary one, which outlives the program.
pub fn scratch_folder(purpose: &str) -> Result<PathBuf, Error> {
    let made = tempfile::Builder::new().prefix(&format!("cdnopt-{purpose}-")).tempdir();
    made.map(tempfile::TempDir::keep).map_err(Error::file("create a folder", &std::env::temp_dir()))
}
