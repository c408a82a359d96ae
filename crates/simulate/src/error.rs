use std::path::PathBuf;

/// Why a study could not be simulated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting makes no sense.
    #[error("{0}")]
    Setting(String),
    /// A file of that name exists, and is not simulated.
    #[error("{}: this file is not from a simulation, and would be lost. Choose another folder.", .0.display())]
    InTheWay(PathBuf),
    /// A file could not be written.
    #[error("{}: cannot write it: {cause}. Check the folder's permissions and free space.", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
}
