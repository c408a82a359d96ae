use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use oddball_ingest::text::{self, Row, Table};
use oddball_ingest::{
    Block, Channel, ChannelStatistics, CsvLayout, Error, Event, Format, Headset, Kind, OpenOptions,
    Recording, Result, bids, canonical_name,
};

use crate::{Data, Failure, Serde};

implement!(Block, Channel, Error, OpenOptions, Recording, Row<'static>, Table => Data);
implement!(bids::Subject, ChannelStatistics, CsvLayout, Event, Headset => Data + PartialEq);
implement!(Format, Kind => Data + Copy + Eq + Display);
implement!(ChannelStatistics, Row<'static> => Copy);
implement!(CsvLayout, Headset, OpenOptions => Default);
implement!(CsvLayout, Headset => Serde);
implement!(Error => Failure);

fields!(bids::Subject { id: String, recordings: Vec<PathBuf> });
fields!(Block { start: usize });
fields!(Channel {
    label: String,
    name: String,
    kind: Kind,
    rate_hz: f64,
    unit: String,
    range_uv: Option<(f64, f64)>,
    contact_quality: Option<f64>,
});
fields!(ChannelStatistics {
    mean_uv: f64,
    std_uv: f64,
    missing: usize
});
fields!(CsvLayout { time_column: Option<String>, columns: Vec<String> });
fields!(Event {
    sample: usize,
    onset_s: f64,
    label: String,
    value: Option<String>,
    key: Option<String>,
    stim_file: Option<PathBuf>,
});
fields!(Headset {
    name: String,
    channels: Vec<String>,
    unit: Option<String>,
    rate_hz: Option<f64>,
    marker_channel: Option<String>,
    trigger_mask: Option<u32>,
    response_mask: Option<u32>,
    trigger_inverted: Option<bool>,
    trigger_rest: Option<u32>,
    aliases: BTreeMap<String, Vec<String>>,
    csv: Option<CsvLayout>,
});
fields!(OpenOptions {
    headset: Option<Headset>,
    events_file: Option<PathBuf>,
    events_column: Option<String>,
    trigger_mask: Option<u32>,
    response_mask: Option<u32>,
    trigger_inverted: Option<bool>,
});
fields!(Recording {
    path: PathBuf,
    format: Format,
    rate_hz: f64,
    samples: usize,
    channels: Vec<Channel>,
    events: Vec<Event>,
    unplaced: Vec<Event>,
    boundaries: Vec<usize>,
    interpolated: Vec<Range<usize>>,
    bad_channels: Vec<String>,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
    simulated: bool,
    stimulus_dir: Option<PathBuf>,
});
fields!(Row<'static> { line: usize });

variants!(Kind: Eeg, Eog, Ecg, Emg, Trigger, Quality, Misc);
variants!(Format: Edf, EdfPlusC, EdfPlusD, Bdf, BdfPlusC, BdfPlusD, BrainVision, TestBenchCsv, EmotivProCsv, Csv);

items! {
    bids::is_dataset as fn(&Path) -> bool;
    bids::subjects as fn(&Path, Option<&str>) -> std::result::Result<Vec<bids::Subject>, Error>;
    canonical_name as fn(&str) -> String;
    Block::len as fn(&Block) -> usize;
    Block::is_empty as fn(&Block) -> bool;
    Block::channel as fn(&Block, usize) -> &[f64];
    Channel::is_voltage as fn(&Channel) -> bool;
    Error::new as fn(&Path, String, &'static str) -> Error;
    Error::at_line as fn(Error, usize) -> Error;
    Error::path as fn(&Error) -> &Path;
    Event::new as fn(usize, f64, &'static str) -> Event;
    Event::matches as fn(&Event, &str) -> bool;
    Headset::BUILTIN as &[&str];
    Headset::new as fn(&'static str, Vec<String>) -> Headset;
    Headset::builtin as fn(&str) -> Option<Headset>;
    Headset::load as fn(&Path) -> Result<Headset>;
    Headset::detect as fn(&Recording) -> Option<Headset>;
    Recording::open as fn(&Path, &OpenOptions) -> Result<Recording>;
    Recording::pick as fn(&Recording, &[String]) -> Result<Vec<usize>>;
    Recording::read as fn(&Recording, &[usize]) -> Result<Vec<Vec<f64>>>;
    Recording::statistics as fn(&Recording) -> Result<Vec<Option<ChannelStatistics>>>;
    Recording::stream as fn(&Recording, &[usize], Box<dyn FnMut(&Block)>) -> Result<()>;
    text::encoding_warning as fn(&Path) -> Option<String>;
    text::read as fn(&Path) -> Result<String>;
    text::read_toml as fn(&Path) -> Result<Headset>;
    text::resolve_path as fn(&Path, &str) -> PathBuf;
    Table::read as fn(&Path, &[&str]) -> Result<Table>;
    Table::column as fn(&Table, &str) -> Option<usize>;
    Table::header as fn(&Table) -> &[String];
    Row::text as fn(&Row<'static>, usize) -> &'static str;
    Row::number as fn(&Row<'static>, usize) -> Result<Option<f64>>;
    Row::error as fn(&Row<'static>, String, &'static str) -> Error;
}

const _: fn(&Table) -> (usize, Option<Row<'_>>) = |table| {
    let mut rows = table.rows();
    (rows.clone().len(), rows.next())
};
