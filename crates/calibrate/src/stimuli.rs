//! Finds a stimulus image, without letting a pool's text lead to any other file.

use std::path::{Path, PathBuf};

/// The file called `name` within `folder`. A link may lead to another place in the folder, or into
/// the annex in which DataLad and git-annex keep the data set's files.
pub(crate) fn image(folder: &Path, name: &str) -> Option<PathBuf> {
    let folder = dunce::canonicalize(folder).ok()?;
    let named = folder.join(name);
    let image = dunce::canonicalize(&named)
        .ok()
        .filter(|path| path.is_file())?;
    if image.starts_with(&folder) {
        return Some(image);
    }
    let home = dunce::canonicalize(named.parent()?).ok()?;
    (home.starts_with(&folder) && image.starts_with(annex_of(&home)?)).then_some(image)
}

/// The annex of the data set, or the sub-data set, that holds `folder`.
fn annex_of(folder: &Path) -> Option<PathBuf> {
    let git = folder
        .ancestors()
        .map(|root| root.join(".git"))
        .find(|git| git.exists())?;
    // A sub-data set's `.git` is itself a link. One that leads to anything but an annex is refused.
    let annex = dunce::canonicalize(git.join("annex/objects")).ok()?;
    annex.ends_with("annex/objects").then_some(annex)
}
