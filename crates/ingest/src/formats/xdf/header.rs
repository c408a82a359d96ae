//! The XML that describes one stream.

use quick_xml::events::Event;
use quick_xml::{Reader, escape};

use crate::formats::frames::{Encoding, Number};
use crate::types::limits::{MAX_CHANNELS, MAX_LINE_BYTES};

#[derive(Debug, Clone, Default)]
pub(super) struct Header {
    /// The number by which the file's chunks name the stream.
    pub id: u32,
    pub name: String,
    /// What the stream says that it carries, such as `EEG` or `Markers`.
    pub content: String,
    pub source_id: String,
    /// The nominal rate; 0 for a stream of irregular samples.
    pub rate_hz: f64,
    pub channel_count: usize,
    /// `None` for a stream of text.
    pub encoding: Option<Encoding>,
    /// As many as are described, which may be none.
    pub channels: Vec<ChannelHeader>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct ChannelHeader {
    pub label: String,
    pub content: String,
    pub unit: String,
    /// Units in one stored count, as Brain Products' connectors state it.
    pub scaling_factor: Option<f64>,
}

impl Header {
    /// The header, or the name of the element that is missing or unusable.
    pub fn parse(id: u32, xml: &str) -> Result<Self, &'static str> {
        let mut header = Self {
            id,
            ..Self::default()
        };
        let (mut count, mut rate_hz, mut format) = (None, None, String::new());
        let mut channel = ChannelHeader::default();
        visit_elements(xml, &mut |path, text| match path {
            [_, "name"] => header.name = text(),
            [_, "type"] => header.content = text(),
            [_, "source_id"] => header.source_id = text(),
            [_, "channel_count"] => count = text().parse::<usize>().ok(),
            [_, "nominal_srate"] => rate_hz = number(&text()),
            [_, "channel_format"] => format = text(),
            [_, "desc", "channels", "channel", field] | [_, "desc", "channel", field] => {
                match *field {
                    "label" => channel.label = text(),
                    "name" if channel.label.is_empty() => channel.label = text(),
                    "type" => channel.content = text(),
                    "unit" => channel.unit = text(),
                    "scaling_factor" => channel.scaling_factor = number(&text()),
                    _ => {}
                }
            }
            [_, "desc", "channels", "channel"] | [_, "desc", "channel"]
                if header.channels.len() <= MAX_CHANNELS =>
            {
                header.channels.push(std::mem::take(&mut channel));
            }
            _ => {}
        });
        header.rate_hz = rate_hz
            .filter(|hz| *hz == 0.0 || *hz >= 1e-6)
            .ok_or("nominal_srate")?;
        header.channel_count = count
            .filter(|count| *count <= MAX_LINE_BYTES)
            .ok_or("channel_count")?;
        let number = match format.as_str() {
            "string" => None,
            "int8" => Some(Number::I8),
            "int16" => Some(Number::I16),
            "int32" => Some(Number::I32),
            "int64" => Some(Number::I64),
            "float32" => Some(Number::F32),
            "double64" | "float64" => Some(Number::F64),
            _ => return Err("channel_format"),
        };
        header.encoding = number.map(Encoding::little_endian);
        Ok(header)
    }

    /// The descriptions of the channels, unless there are too few or too many to tell whose they are.
    pub fn described_channels(&self) -> Option<&[ChannelHeader]> {
        Some(&self.channels[..]).filter(|channels| channels.len() == self.channel_count)
    }
}

/// Some programs write numbers in their computer's locale.
fn number(text: &str) -> Option<f64> {
    text.replace(',', ".")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// Takes the names from the root down to an element, and a way to get that element's text.
type Visitor<'a> = dyn FnMut(&[&str], &dyn Fn() -> String) + 'a;

/// Visits each element where it ends, up to the first fault in the XML.
fn visit_elements(xml: &str, visit: &mut Visitor) {
    const MAX_DEPTH: usize = 64;
    let xml = xml.trim_start_matches('\u{feff}');
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut path: Vec<&str> = Vec::new();
    let mut text_start = 0;
    while path.len() < MAX_DEPTH {
        let before = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                let name = before + 1..before + 1 + tag.name().as_ref().len();
                path.push(xml.get(name).unwrap_or_default());
                text_start = reader.buffer_position() as usize;
            }
            Ok(Event::End(_)) => {
                let raw = xml.get(text_start..before).unwrap_or_default().trim();
                visit(&path, &|| {
                    let literal = raw
                        .strip_prefix("<![CDATA[")
                        .and_then(|raw| raw.strip_suffix("]]>"));
                    literal.map_or_else(
                        || escape::unescape(raw).unwrap_or(raw.into()).into(),
                        String::from,
                    )
                });
                path.pop();
                text_start = before;
            }
            Ok(Event::Eof) | Err(_) => return,
            Ok(_) => {}
        }
    }
}
