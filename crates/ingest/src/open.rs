//! Opening a recording: the choice of its format, and then its side files.

use std::path::Path;

use crate::draft::Draft;
use crate::formats::{READERS, csv};
use crate::types::file::{Input, extension_of};
use crate::types::foreign::refuse_foreign;
use crate::vendors::abm;
use crate::{Error, OpenOptions, Recording, Result, bids, events, text};

impl Recording {
    /// Reads the header and the events, from the file and from its side files.
    ///
    /// # Errors
    /// If the file is no recording, or is damaged or ambiguous in a way that could misplace a
    /// sample or an event.
    pub fn open(path: &Path, options: &OpenOptions) -> Result<Self> {
        if let Some(headset) = &options.headset {
            headset.check(path)?;
        }
        let mut draft = read(path, options)?;
        events::attach(options, &mut draft)?;
        bids::read_bad_channels(&mut draft)?;
        draft.finish()
    }
}

/// Reads a file in the format that its content shows.
fn read(path: &Path, options: &OpenOptions) -> Result<Draft> {
    let head = Input::open(path)?.head(4096)?;
    if let Some(reader) = READERS
        .iter()
        .find(|reader| (reader.recognises)(path, &head))
    {
        return (reader.open)(path, options);
    }
    abm::refuse_companion(path)?;
    refuse_foreign(path, &head)?;
    refuse_all_but_tables(path, &head)?;
    events::refuse_as_recording(path)?;
    csv::open(path, options)
}

fn refuse_all_but_tables(path: &Path, head: &[u8]) -> Result<()> {
    let extension = extension_of(path);
    let text = text::decode(head).unwrap_or_default();
    let start = text.trim_start();
    let (cause, remedy) = if head.is_empty() {
        ("it is empty", "Copy or export the recording again.")
    } else if matches!(extension.as_str(), "edf" | "bdf") && start.lines().count() < 3 {
        (
            "it does not begin with a whole EDF or BDF header",
            "It is cut off, damaged or no recording; copy or export it again.",
        )
    } else if start.is_empty() {
        (
            "it is not an EDF, BDF, BrainVision or CSV recording",
            "Export the recording in one of those formats.",
        )
    } else if start.starts_with('{') {
        (
            "it is JSON, not a recording",
            "Give the EDF or CSV file that it describes.",
        )
    } else if start.starts_with('<') {
        (
            "it is a web page or XML, not a recording",
            "If a download failed, fetch the recording again.",
        )
    } else {
        return Ok(());
    };
    Err(Error::new(path, cause, remedy))
}
