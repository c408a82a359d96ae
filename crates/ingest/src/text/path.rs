//! Paths written on another system.

use std::path::{Component, Path, PathBuf};

use crate::types::file::{entries, name_of};

/// The file that `written` means, in a text file that lies in `base_dir`.
///
/// A path that exists as written is taken as it is. Otherwise backslashes count as separators, and
/// a part may have another letter case if just one entry of its folder matches. Parts that match
/// nothing, such as wildcards, are kept.
pub fn resolve_path(base_dir: &Path, written: &str) -> PathBuf {
    let literal = base_dir.join(written);
    if literal.exists() {
        return literal;
    }
    // Windows Explorer's "Copy as path" adds the quotes.
    let written = written.trim().trim_matches('"');
    let written = if cfg!(windows) {
        written.to_owned()
    } else {
        written.replace('\\', "/")
    };
    let mut path = base_dir.to_owned();
    for component in Path::new(&written).components() {
        match component {
            Component::CurDir => {}
            Component::Normal(part) if !path.join(part).exists() => {
                let wanted = part.to_string_lossy().to_lowercase();
                let mut alike = entries(&path)
                    .into_iter()
                    .filter(|entry| name_of(entry).to_lowercase() == wanted);
                path = alike
                    .next()
                    .filter(|_| alike.next().is_none())
                    .unwrap_or_else(|| path.join(part));
            }
            other => path.push(other),
        }
    }
    path
}
