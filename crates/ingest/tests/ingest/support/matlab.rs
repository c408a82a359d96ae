//! Writes EEGLAB data sets in each version of the MAT file, after MathWorks' description of the format.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use hdf5_pure::{AttrValue, DatasetBuilder, FileBuilder, GroupBuilder};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Version {
    Plain,
    BigEndian,
    Compressed,
    Hdf5,
    Hdf5Compressed,
}

impl Version {
    pub const ALL: [Self; 5] = [
        Self::Plain,
        Self::BigEndian,
        Self::Compressed,
        Self::Hdf5,
        Self::Hdf5Compressed,
    ];
}

#[derive(Debug, Clone)]
pub enum Array {
    /// A row of doubles.
    Doubles(Vec<f64>),
    /// Singles of a shape, the first index running fastest.
    Singles(Vec<usize>, Vec<f32>),
    /// A matrix of characters, with a text of one length in each row.
    Texts(Vec<String>),
    Cells(Vec<Array>),
    /// The names of the fields, and each element's values.
    Structures(Vec<String>, Vec<Vec<Array>>),
}

impl From<f64> for Array {
    fn from(number: f64) -> Self {
        Self::Doubles(vec![number])
    }
}

impl From<&str> for Array {
    fn from(text: &str) -> Self {
        Self::Texts(vec![text.into()])
    }
}

impl Array {
    pub const EMPTY: Self = Self::Doubles(Vec::new());

    pub fn records(fields: &[&str], elements: impl IntoIterator<Item = Vec<Array>>) -> Self {
        Self::Structures(
            fields.iter().map(|name| name.to_string()).collect(),
            elements.into_iter().collect(),
        )
    }

    /// The rows, the columns, and the UTF-16 column by column.
    fn characters(rows: &[String]) -> (usize, usize, Vec<u16>) {
        let rows: Vec<Vec<u16>> = rows
            .iter()
            .map(|row| row.encode_utf16().collect())
            .collect();
        let units = (0..rows[0].len()).flat_map(|column| rows.iter().map(move |row| row[column]));
        (rows.len(), rows[0].len(), units.collect())
    }
}

#[derive(Debug, Clone)]
pub struct Set {
    pub fields: Vec<(String, Array)>,
    pub under_eeg: bool,
}

impl Set {
    /// Continuous data without events. A frame has the channels of one sample.
    pub fn new(labels: &[&str], rate_hz: f64, frames: &[Vec<f64>]) -> Self {
        let values = frames.iter().flatten().map(|&value| value as f32).collect();
        let channel = |label: &&str| vec![(*label).into(), Array::EMPTY, 0.5.into()];
        Self {
            fields: Vec::new(),
            under_eeg: false,
        }
        .with("setname", "A test")
        .with("nbchan", labels.len() as f64)
        .with("trials", 1.0)
        .with("pnts", frames.len() as f64)
        .with("srate", rate_hz)
        .with("xmin", 0.0)
        .with(
            "data",
            Array::Singles(vec![labels.len(), frames.len()], values),
        )
        .with(
            "chanlocs",
            Array::records(&["labels", "type", "X"], labels.iter().map(channel)),
        )
        .with("event", Array::EMPTY)
    }

    pub fn with(mut self, name: &str, value: impl Into<Array>) -> Self {
        match self.fields.iter_mut().find(|field| field.0 == name) {
            Some(field) => field.1 = value.into(),
            None => self.fields.push((name.into(), value.into())),
        }
        self
    }

    fn data(&self) -> (Vec<usize>, Vec<f32>) {
        match self.fields.iter().find(|field| field.0 == "data") {
            Some((_, Array::Singles(shape, values))) => (shape.clone(), values.clone()),
            _ => panic!("the data is not inside"),
        }
    }

    /// The same samples, taken as `epochs` epochs that start at `start_s`.
    pub fn epoched(self, epochs: usize, start_s: f64) -> Self {
        let (shape, values) = self.data();
        self.with(
            "data",
            Array::Singles(vec![shape[0], shape[1] / epochs, epochs], values),
        )
        .with("pnts", (shape[1] / epochs) as f64)
        .with("trials", epochs as f64)
        .with("xmin", start_s)
    }

    /// The set with the name of a data file in place of its data, and that file.
    pub fn apart(self, name: &str) -> (Self, Vec<u8>) {
        let bytes = self
            .data()
            .1
            .into_iter()
            .flat_map(f32::to_le_bytes)
            .collect();
        (self.with("data", name), bytes)
    }

    pub fn bytes(&self, version: Version) -> Vec<u8> {
        let (names, values) = self.fields.iter().cloned().unzip();
        let nested = [("EEG".to_owned(), Array::Structures(names, vec![values]))];
        let variables = if self.under_eeg {
            &nested[..]
        } else {
            &self.fields
        };
        match version {
            Version::Hdf5 | Version::Hdf5Compressed => {
                hdf5(variables, version == Version::Hdf5Compressed)
            }
            _ => Mat5(version).file(variables),
        }
    }
}

/// Small sets that between them reach most of the reader. All have the same samples.
pub fn varied() -> [Set; 3] {
    let frames: Vec<Vec<f64>> = (0..24)
        .map(|n| vec![f64::from(n), -0.5, f64::from(n / 9)])
        .collect();
    let set = Set::new(&["Cz", "Pz", "Status"], 8.0, &frames);
    let events = [("S  1", 3.0), ("boundary", 8.5), ("BAD_é", 15.25)].map(|(label, latency)| {
        vec![
            label.into(),
            latency.into(),
            2.0.into(),
            Array::Cells(vec![1.0.into()]),
        ]
    });
    let with_events = set.clone().with(
        "event",
        Array::records(&["type", "latency", "duration", "urevent"], events),
    );
    let epoched = Set {
        under_eeg: true,
        ..with_events.clone().epoched(3, -0.25)
    };
    [with_events, epoched, set.apart("input.fdt").0]
}

pub fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub struct Mat5(pub Version);

impl Mat5 {
    fn ordered<const N: usize>(&self, numbers: impl IntoIterator<Item = [u8; N]>) -> Vec<u8> {
        let ordered = |mut bytes: [u8; N]| {
            if self.0 == Version::BigEndian {
                bytes.reverse();
            }
            bytes
        };
        numbers.into_iter().flat_map(ordered).collect()
    }

    pub fn words(&self, words: &[usize]) -> Vec<u8> {
        self.ordered(words.iter().map(|&word| (word as u32).to_le_bytes()))
    }

    pub fn element(&self, kind: usize, content: &[u8]) -> Vec<u8> {
        let mut bytes = match content.len() {
            small @ 1..=4 => self.words(&[small << 16 | kind]),
            length => self.words(&[kind, length]),
        };
        bytes.extend(content);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    }

    /// The flags, dimensions and name of a matrix.
    pub fn description(&self, class: usize, shape: &[usize], name: &str) -> Vec<u8> {
        let flags = self.element(6, &self.words(&[class, 0]));
        [
            flags,
            self.element(5, &self.words(shape)),
            self.element(1, name.as_bytes()),
        ]
        .concat()
    }

    fn matrix(&self, name: &str, array: &Array) -> Vec<u8> {
        let (class, shape, content) = match array {
            // As in MATLAB, small whole numbers are stored in one byte each.
            Array::Doubles(values)
                if values.iter().all(|&value| f64::from(value as u8) == value) =>
            {
                let bytes: Vec<u8> = values.iter().map(|&value| value as u8).collect();
                (6, vec![1, values.len()], self.element(2, &bytes))
            }
            Array::Doubles(values) => {
                let bytes = self.ordered(values.iter().map(|value| value.to_le_bytes()));
                (6, vec![1, values.len()], self.element(9, &bytes))
            }
            Array::Singles(shape, values) => {
                let bytes = self.ordered(values.iter().map(|value| value.to_le_bytes()));
                (7, shape.clone(), self.element(7, &bytes))
            }
            Array::Texts(texts) => {
                let (rows, columns, units) = Array::characters(texts);
                let content = if self.0 == Version::Compressed {
                    self.element(16, String::from_utf16_lossy(&units).as_bytes())
                } else {
                    self.element(4, &self.ordered(units.into_iter().map(u16::to_le_bytes)))
                };
                (4, vec![rows, columns], content)
            }
            Array::Cells(cells) => (
                1,
                vec![1, cells.len()],
                cells
                    .iter()
                    .flat_map(|cell| self.matrix("", cell))
                    .collect(),
            ),
            Array::Structures(names, elements) => {
                let names: String = names.iter().map(|name| format!("{name:\0<12}")).collect();
                let mut content = [
                    self.element(5, &self.words(&[12])),
                    self.element(1, names.as_bytes()),
                ]
                .concat();
                content.extend(
                    elements
                        .iter()
                        .flatten()
                        .flat_map(|value| self.matrix("", value)),
                );
                (2, vec![1, elements.len()], content)
            }
        };
        self.element(
            14,
            &[self.description(class, &shape, name), content].concat(),
        )
    }

    pub fn file(&self, variables: &[(String, Array)]) -> Vec<u8> {
        let mut bytes = format!("{:124}", "MATLAB 5.0 MAT-file").into_bytes();
        bytes.extend(self.ordered([[0, 1], *b"IM"]));
        for (name, array) in variables {
            let mut matrix = self.matrix(name, array);
            if self.0 == Version::Compressed {
                matrix = deflated(&matrix);
                bytes.extend(self.words(&[15, matrix.len()]));
            }
            bytes.extend(matrix);
        }
        bytes
    }
}

fn hdf5(variables: &[(String, Array)], compressed: bool) -> Vec<u8> {
    let mut file = FileBuilder::new();
    let mut header = format!("{:124}", "MATLAB 7.3 MAT-file").into_bytes();
    header.extend(b"\0\x02IM");
    file.with_userblock(512).with_userblock_content(&header);
    let mut writer = Hdf5 {
        compressed,
        referred: Vec::new(),
    };
    for (name, array) in variables {
        if let Array::Structures(names, elements) = array {
            let mut group = file.create_group(name);
            writer.structure(&mut group, names, elements);
            file.add_group(group.finish());
        } else {
            writer.dataset(file.create_dataset(name), array);
        }
    }
    let mut references = file.create_group("#refs#");
    let mut next = 0;
    while let Some(array) = writer.referred.get(next).cloned() {
        writer.member(&mut references, &next.to_string(), &array);
        next += 1;
    }
    file.add_group(references.finish());
    file.finish().unwrap()
}

struct Hdf5 {
    compressed: bool,
    /// The values that go into the group `#refs#`, each under its index.
    referred: Vec<Array>,
}

impl Hdf5 {
    fn member(&mut self, group: &mut GroupBuilder, name: &str, array: &Array) {
        if let Array::Structures(names, elements) = array {
            let mut inner = group.create_group(name);
            self.structure(&mut inner, names, elements);
            group.add_group(inner.finish());
        } else {
            self.dataset(group.create_dataset(name), array);
        }
    }

    fn structure(&mut self, group: &mut GroupBuilder, names: &[String], elements: &[Vec<Array>]) {
        group.set_attr("MATLAB_class", AttrValue::AsciiString("struct".into()));
        for (field, name) in names.iter().enumerate() {
            match elements {
                [only] => self.member(group, name, &only[field]),
                _ => self.references(
                    group.create_dataset(name),
                    elements.iter().map(|element| &element[field]),
                ),
            }
        }
    }

    fn references<'a>(
        &mut self,
        dataset: &mut DatasetBuilder,
        values: impl Iterator<Item = &'a Array>,
    ) {
        let first = self.referred.len();
        self.referred.extend(values.cloned());
        let paths: Vec<String> = (first..self.referred.len())
            .map(|index| format!("#refs#/{index}"))
            .collect();
        let paths: Vec<&str> = paths.iter().map(String::as_str).collect();
        dataset
            .with_path_references(&paths)
            .with_shape(&[paths.len() as u64, 1]);
    }

    fn dataset(&mut self, dataset: &mut DatasetBuilder, array: &Array) {
        let class = match array {
            Array::Doubles(values) if values.is_empty() => {
                dataset
                    .with_u64_data(&[0, 0])
                    .set_attr("MATLAB_empty", AttrValue::U8(1));
                "double"
            }
            Array::Doubles(values) => {
                dataset
                    .with_f64_data(values)
                    .with_shape(&[values.len() as u64, 1]);
                "double"
            }
            Array::Singles(shape, values) => {
                let shape: Vec<u64> = shape.iter().rev().map(|&length| length as u64).collect();
                dataset.with_f32_data(values).with_shape(&shape);
                if self.compressed {
                    let chunk: Vec<u64> = shape.iter().map(|length| length.div_ceil(2)).collect();
                    dataset.with_chunks(&chunk).with_deflate(1);
                }
                "single"
            }
            Array::Texts(texts) => {
                let (rows, columns, units) = Array::characters(texts);
                dataset
                    .with_u16_data(&units)
                    .with_shape(&[columns as u64, rows as u64]);
                "char"
            }
            Array::Cells(cells) => {
                self.references(dataset, cells.iter());
                "cell"
            }
            Array::Structures(..) => unreachable!("a structure is a group"),
        };
        dataset.set_attr("MATLAB_class", AttrValue::AsciiString(class.into()));
    }
}
