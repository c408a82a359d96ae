//! Writes XDF files, after the format's specification.

pub struct Xdf {
    pub bytes: Vec<u8>,
}

fn integer(value: usize) -> Vec<u8> {
    match u8::try_from(value) {
        Ok(small) => vec![1, small],
        Err(_) => [&[4][..], &(value as u32).to_le_bytes()].concat(),
    }
}

/// The XML of channels, each with a label, a type and a unit.
pub fn described<'a>(channels: impl IntoIterator<Item = [&'a str; 3]>) -> String {
    let channel = |[label, kind, unit]: [&str; 3]| {
        format!("<channel><label>{label}</label><type>{kind}</type><unit>{unit}</unit></channel>")
    };
    format!(
        "<channels>{}</channels>",
        channels.into_iter().map(channel).collect::<String>()
    )
}

impl Xdf {
    pub fn new() -> Self {
        let mut xdf = Self {
            bytes: b"XDF:".to_vec(),
        };
        xdf.chunk(
            1,
            &[b"<?xml version=\"1.0\"?><info><version>1.0</version></info>"],
        );
        xdf
    }

    pub fn chunk(&mut self, tag: u16, parts: &[&[u8]]) {
        let content = parts.concat();
        self.bytes.extend(integer(content.len() + 2));
        self.bytes.extend(tag.to_le_bytes());
        self.bytes.extend(content);
    }

    #[allow(clippy::too_many_arguments, reason = "they are the header's fields")]
    pub fn header(
        &mut self,
        id: u32,
        name: &str,
        kind: &str,
        rate_hz: f64,
        format: &str,
        channels: usize,
        desc: &str,
    ) {
        let xml = format!(
            "<?xml version=\"1.0\"?><info><name>{name}</name><type>{kind}</type><channel_count>{channels}</channel_count>\
             <nominal_srate>{rate_hz}</nominal_srate><channel_format>{format}</channel_format><v4address />\
             <desc>{desc}</desc></info>"
        );
        self.chunk(2, &[&id.to_le_bytes(), xml.as_bytes()]);
    }

    /// Of 32-bit floats in microvolts.
    pub fn eeg_header(&mut self, id: u32, name: &str, rate_hz: f64, labels: &[&str]) {
        let desc = described(labels.iter().map(|&label| [label, "EEG", "microvolts"]));
        self.header(id, name, "EEG", rate_hz, "float32", labels.len(), &desc);
    }

    /// One chunk of samples, each with its stamp or without, and its values as they are stored.
    pub fn samples(&mut self, id: u32, samples: impl IntoIterator<Item = (Option<f64>, Vec<u8>)>) {
        let (mut count, mut content) = (0, Vec::new());
        for (stamp_s, values) in samples {
            content.push(if stamp_s.is_some() { 8 } else { 0 });
            content.extend(stamp_s.into_iter().flat_map(f64::to_le_bytes));
            content.extend(values);
            count += 1;
        }
        self.chunk(3, &[&id.to_le_bytes(), &integer(count), &content]);
    }

    pub fn floats(&mut self, id: u32, samples: impl IntoIterator<Item = (Option<f64>, Vec<f64>)>) {
        let stored = |values: Vec<f64>| {
            values
                .into_iter()
                .flat_map(|value| (value as f32).to_le_bytes())
                .collect()
        };
        self.samples(
            id,
            samples
                .into_iter()
                .map(|(stamp_s, values)| (stamp_s, stored(values))),
        );
    }

    pub fn texts(&mut self, id: u32, stamp_s: f64, texts: &[&str]) {
        let stored = texts
            .iter()
            .flat_map(|text| [integer(text.len()), text.as_bytes().to_vec()].concat());
        self.samples(id, [(Some(stamp_s), stored.collect())]);
    }

    pub fn marker(&mut self, id: u32, stamp_s: f64, label: &str) {
        self.texts(id, stamp_s, &[label]);
    }

    pub fn offset(&mut self, id: u32, time_s: f64, offset_s: f64) {
        self.chunk(
            4,
            &[
                &id.to_le_bytes(),
                &time_s.to_le_bytes(),
                &offset_s.to_le_bytes(),
            ],
        );
    }

    pub fn boundary(&mut self) {
        self.chunk(
            5,
            &[b"\x43\xA5\x46\xDC\xCB\xF5\x41\x0F\xB3\x0E\xD5\x46\x73\x83\xCB\xE4"],
        );
    }
}

/// A small file with jitter, a gap, a reset of the clock, a trigger channel and three kinds of markers.
pub fn varied() -> Xdf {
    let mut xdf = Xdf::new();
    let desc = described([["Cz", "EEG", "uV"], ["Trig1", "Trigger", ""]]);
    xdf.header(1, "A &amp; B", "EEG", 4.0, "int16", 2, &desc);
    xdf.header(2, "Codes", "Markers", 0.0, "int32", 1, "");
    xdf.header(3, "Notes", "Markers", 0.0, "string", 2, "");
    for part in 0..6 {
        let (start_s, offset_s) = (
            f64::from(part * 5 + part / 4 * 3),
            if part < 3 { -50.0 } else { 10.0 },
        );
        let sample = |n: u8| {
            let stamp_s = start_s - offset_s + f64::from(n) / 4.0 + f64::from(n % 3) / 50.0;
            (
                Some(stamp_s).filter(|_| n.is_multiple_of(4)),
                vec![n, 0, n / 15, 0],
            )
        };
        xdf.samples(1, (0..20).map(sample));
        xdf.offset(1, start_s - offset_s, offset_s);
        xdf.samples(2, [(Some(start_s + 1.0), vec![7, 0, 0, 0])]);
        xdf.texts(3, start_s + 2.0, &["BAD_x", "é"]);
        xdf.boundary();
    }
    xdf
}
