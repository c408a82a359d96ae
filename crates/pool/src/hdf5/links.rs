//! Finds soft and external links, which `hdf5-pure` passes over as if their names did not exist.
//!
//! A group stores each link as a link message, in its header or in a heap. The library offers
//! neither, so the file's bytes are searched for the message. That cannot tell which group holds
//! the link, so it is good for refusing a file but not for following the link.

const MESSAGE_VERSION: u8 = 1;
const HAS_CREATION_ORDER: u8 = 0x04;
const HAS_LINK_TYPE: u8 = 0x08;
const HAS_CHARACTER_SET: u8 = 0x10;
const SOFT: u8 = 1;
const EXTERNAL: u8 = 64;

/// Whether the file holds a soft or external link called `name`, which is under 256 bytes long.
pub(super) fn has_link(file: &[u8], name: &str) -> bool {
    let length_and_name = [&[name.len() as u8], name.as_bytes()].concat();
    memchr::memmem::find_iter(file, &length_and_name).any(|at| ends_with_link_header(&file[..at]))
}

/// The header is a version, flags and the link's type, then two optional fields.
fn ends_with_link_header(bytes: &[u8]) -> bool {
    let optional_fields = [
        (0, 0),
        (HAS_CHARACTER_SET, 1),
        (HAS_CREATION_ORDER, 8),
        (HAS_CREATION_ORDER | HAS_CHARACTER_SET, 9),
    ];
    optional_fields.into_iter().any(|(flags, size)| {
        let before = &bytes[..bytes.len().saturating_sub(size)];
        [SOFT, EXTERNAL]
            .into_iter()
            .any(|kind| before.ends_with(&[MESSAGE_VERSION, HAS_LINK_TYPE | flags, kind]))
    })
}
