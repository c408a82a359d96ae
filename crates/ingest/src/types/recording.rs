//! A recording's header and events.

use std::collections::HashSet;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::block::Source;
use super::format::Vendor;
use crate::{BadSpan, Channel, Event, FileHash, Format, Result};

/// An opened recording. It holds no EEG: [`Recording::stream`] reads that from the file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Recording {
    /// As it was given; for BrainVision, the header.
    pub path: PathBuf,
    /// As told from the content.
    pub format: Format,
    /// The EEG's rate; 0 for a file of annotations alone.
    pub rate_hz: f64,
    /// Stored samples of one EEG channel; 0 for a file of annotations alone.
    pub samples: usize,
    /// In file order.
    pub channels: Vec<Channel>,
    /// In time order.
    pub events: Vec<Event>,
    /// Markers that lie outside the recording or inside a gap.
    pub unplaced: Vec<Event>,
    /// The first sample after each pause, gap or marked join, in order.
    pub boundaries: Vec<usize>,
    /// The spans that are marked as bad, in order of their starts. They may overlap.
    pub bad_spans: Vec<BadSpan>,
    /// Samples that the recording software made up, in order.
    pub interpolated: Vec<Range<usize>>,
    /// The [`Channel::name`]s that a BIDS `channels.tsv` marks as bad.
    pub bad_channels: Vec<String>,
    /// What was assumed, repaired or left out. They do not name the recording.
    pub warnings: Vec<String>,
    /// Every file that was read, the recording first.
    pub files: Vec<PathBuf>,
    /// Whether the header says that `oddball simulate` wrote it.
    pub simulated: bool,
    /// The folder that [`Event::stim_file`] is relative to.
    pub stimulus_dir: Option<PathBuf>,
    /// For a file that is already cut into epochs, their start and end from the event that they are
    /// locked to. They lie end to end, with a boundary between each two.
    pub epoch_s: Option<[f64; 2]>,
    /// The name of the XDF stream that was read as the EEG.
    pub stream: Option<String>,
    pub(crate) vendor: Option<Vendor>,
    pub(crate) source: Arc<dyn Source>,
    /// The hash of the source's file, which streaming then takes on the way.
    pub(crate) hash: Option<FileHash>,
}

impl Recording {
    /// The hash of each of the [`files`](Self::files). A file that streaming can hash is left for
    /// that. The others are hashed now, so that a later change cannot pass for what was read.
    #[doc(hidden)]
    pub fn hash_files(&mut self) -> Result<Vec<FileHash>> {
        let mut hashes = Vec::new();
        for path in &self.files {
            let hash = FileHash::begin(path)?;
            if self.source.scanned_file() == Some(path) {
                self.hash = Some(hash.clone());
            } else {
                hash.finish()?;
            }
            hashes.push(hash);
        }
        Ok(hashes)
    }

    /// The names of the columns that [`Event::column`] finds for any of the events.
    pub fn event_columns(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        let cells = self
            .events
            .iter()
            .chain(&self.unplaced)
            .flat_map(Event::columns);
        cells
            .map(|(name, _)| name)
            .filter(|name| seen.insert(*name))
            .collect()
    }
}
