//! Opening a recording: the choice of its format, and then its side files.

use std::path::Path;

use crate::draft::Draft;
use crate::formats::{READERS, arrays, csv};
use crate::types::file::{Input, extension_of};
use crate::types::foreign::{EXPORT, refuse_foreign};
use crate::vendors::{abm, reference};
use crate::{Arrays, Error, OpenOptions, Recording, Result, bids, events, text};

/// Formats that MNE reads and that are text, or begin with it: Persyst, Curry, Nicolet, Nihon Kohden,
/// Neuroscan and Neuroelectrics.
const OTHER_EXTENSIONS: [&str; 9] = [
    "lay", "dap", "dpa", "dpo", "rs3", "head", "21e", "cnt", "nedf",
];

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
        let side_file = bids::describe_channels(path)?;
        let mut options = options.clone();
        options.described = side_file
            .as_ref()
            .map_or(Vec::new(), |(_, rows)| rows.clone());
        let mut draft = read(path, &options)?;
        draft.follow_counter()?;
        events::attach(&options, &mut draft)?;
        if let Some((path, described)) = &side_file {
            bids::note_channels(path, described, &mut draft);
        }
        reference::add_if_listed(&options, &mut draft);
        draft.finish()
    }

    /// Makes a recording of samples in memory. Its channels are named and judged, its trigger
    /// channels decoded, and its joins and bad spans noted, as those of a file are.
    ///
    /// # Errors
    /// If there are no samples, the channels differ in length, or the rate or an event's time is
    /// out of range.
    pub fn from_arrays(arrays: Arrays, options: &OpenOptions) -> Result<Self> {
        if let Some(headset) = &options.headset {
            headset.check(&arrays.name)?;
        }
        let mut draft = arrays::open(arrays, options)?;
        draft.follow_counter()?;
        if options.events_file.is_some() {
            events::attach(options, &mut draft)?;
        }
        reference::add_if_listed(options, &mut draft);
        draft.finish()
    }
}

/// Reads a file in the format that its content shows.
fn read(path: &Path, options: &OpenOptions) -> Result<Draft> {
    if path.is_dir() && extension_of(path) == "mff" {
        return Err(Error::new(
            path,
            "it is a recording in EGI's MFF format",
            EXPORT,
        ));
    }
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
    } else if start.is_empty()
        || OTHER_EXTENSIONS.contains(&extension.as_str())
        || start.starts_with("BCI2000V")
        || start.starts_with("HeaderLen=")
    {
        (
            "it is not a recording in a format that oddball reads",
            EXPORT,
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
