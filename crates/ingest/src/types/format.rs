//! The names of formats and of makers.

use std::fmt;

/// A file format, as told from the content.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain EDF.
    Edf,
    /// EDF+, marked continuous.
    EdfPlusC,
    /// EDF+, marked as possibly having gaps.
    EdfPlusD,
    /// Plain BDF, the 24-bit form of EDF.
    Bdf,
    /// BDF+, marked continuous.
    BdfPlusC,
    /// BDF+, marked as possibly having gaps.
    BdfPlusD,
    /// A BrainVision header with its data and marker files.
    BrainVision,
    /// Emotiv TestBench's CSV, with one header line.
    TestBenchCsv,
    /// EmotivPRO's CSV, with two header lines.
    EmotivProCsv,
    /// Any other table with a row for each sample.
    Csv,
    /// Samples that a program passed in memory.
    Arrays,
    /// An EEGLAB data set, with its samples inside or in an `.fdt` file.
    Eeglab,
    /// The streams of Lab Streaming Layer, as LabRecorder stores them.
    Xdf,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Edf => "EDF",
            Self::EdfPlusC => "EDF+C",
            Self::EdfPlusD => "EDF+D",
            Self::Bdf => "BDF",
            Self::BdfPlusC => "BDF+C",
            Self::BdfPlusD => "BDF+D",
            Self::BrainVision => "BrainVision",
            Self::TestBenchCsv => "Emotiv TestBench CSV",
            Self::EmotivProCsv => "EmotivPRO CSV",
            Self::Csv => "CSV",
            Self::Eeglab => "EEGLAB",
            Self::Xdf => "XDF",
            Self::Arrays => "arrays",
        })
    }
}

/// The makers whose files have quirks of their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Vendor {
    BioSemi,
    Abm,
    Emotiv,
}
