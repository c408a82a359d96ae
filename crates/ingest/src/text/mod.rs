//! Text as people save it. Every text file is read through this module.
//!
//! Editors and spreadsheets add byte-order marks, change encodings, separators and decimal marks,
//! and leave title rows. Each such file gives the clean file's result, or an error that names
//! the ambiguity.

mod cells;
mod code_page;
mod encoding;
mod number;
mod path;
mod quotes;
mod table;
mod toml_file;
mod toml_repair;

pub use code_page::encoding_warning;
pub use encoding::read;
pub use path::resolve_path;
pub use table::{Row, Table};
pub use toml_file::read_toml;

pub(crate) use cells::{Cells, SEPARATORS, is_title, is_unit_row, split};
pub(crate) use code_page::decode_bytes;
pub(crate) use encoding::{Lines, decode, first_lines};
pub(crate) use number::{Decimals, Fault, is_missing};
pub(crate) use table::widest_row;
