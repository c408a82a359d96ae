//! Electrode names beneath their decoration.

use crate::types::units;

/// The rows of the 10-20, 10-10 and 10-5 systems.
const ROWS: [&str; 27] = [
    "N", "Fp", "AFp", "AF", "AFF", "F", "FFC", "FFT", "FC", "FT", "FCC", "FTT", "C", "T", "CCP",
    "TTP", "CP", "TP", "CPP", "TPP", "P", "PPO", "PO", "POO", "O", "OI", "I",
];
/// What may follow a hyphen without making the channel a bipolar one.
const REFERENCES: [&str; 17] = [
    "REF", "LE", "RE", "AR", "AV", "AVG", "CAR", "CMS", "LM", "A1", "A2", "M1", "M2", "A1A2",
    "M1M2", "A1+A2", "M1+M2",
];

/// The key on which two channel names are the same electrode.
///
/// A position of the 10-5 system comes back in its standard spelling, and any other name in
/// capitals. A bipolar derivation such as `Fp1-F7` is neither of its electrodes.
///
/// ```
/// use oddball_ingest::canonical_name;
///
/// assert_eq!(canonical_name("EEG FP1-Ref"), "Fp1");
/// assert_eq!(canonical_name("Cz.."), "Cz");
/// assert_eq!(canonical_name("T3"), "T7");
/// ```
pub fn canonical_name(name: &str) -> String {
    let bare = undecorated(name);
    standard_spelling(&bare).unwrap_or(bare)
}

/// The standard name of the position that a label names, if it names one.
pub(crate) fn electrode(label: &str) -> Option<String> {
    standard_spelling(&undecorated(label))
}

/// A label in lower case with only its letters and digits, for comparing with lists of known ones.
pub(crate) fn squashed(label: &str) -> String {
    label
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a label is one of the usual ones for a count of samples or packets.
pub(crate) fn is_counter(label: &str) -> bool {
    const COUNTS: [&str; 11] = [
        "", "counter", "count", "cnt", "index", "idx", "number", "num", "no", "nr", "id",
    ];
    let key = squashed(label);
    let key = key
        .strip_prefix("eeg")
        .filter(|rest| !rest.is_empty())
        .unwrap_or(&key);
    let counted = [
        "sample", "packet", "package", "pkg", "pkt", "frame", "serial", "sequence", "seq",
    ]
    .iter()
    .find_map(|what| key.strip_prefix(what));
    match counted {
        Some(count) => COUNTS.contains(&count),
        // pandas leaves its column of row numbers without a name, and reads that as "Unnamed: 0".
        None => matches!(key, "counter" | "cnt" | "index" | "" | "unnamed0"),
    }
}

/// The electrode and what follows it in a derivation such as `EEG Cz-Pz`.
pub(crate) fn derivation(label: &str) -> Option<(String, String)> {
    let bare = units::split_label(label.trim()).0;
    let (site, rest) = bare.rsplit_once(['-', ':', '_', '/'])?;
    let reference = canonical_name(rest);
    // After the other marks, anything but an electrode is more likely a measure, as in Cz_alpha.
    let is_reference = bare[site.len()..].starts_with('-') || electrode(rest).is_some();
    Some((electrode(site)?, reference))
        .filter(|(_, reference)| is_reference && !reference.is_empty())
}

fn undecorated(label: &str) -> String {
    let words: Vec<&str> = units::split_label(label.trim())
        .0
        .split_whitespace()
        .collect();
    let upper = words.join(" ").to_uppercase();
    let mut name = upper.trim_end_matches(['.', ' ']);
    for prefix in ["EEG", "RAW"] {
        if let Some(rest) = name.strip_prefix(prefix) {
            let bare = rest.trim_start_matches([' ', '.', '_', '-', ':']);
            if !bare.is_empty() && (bare.len() < rest.len() || standard_spelling(bare).is_some()) {
                name = bare;
            }
        }
    }
    match name.rsplit_once(['-', ':', '_']) {
        Some((site, reference)) if REFERENCES.contains(&reference.trim()) && !site.is_empty() => {
            site.trim().into()
        }
        _ => name.into(),
    }
}

fn standard_spelling(upper: &str) -> Option<String> {
    let name = match upper {
        "A1" | "A2" | "M1" | "M2" => return Some(upper.into()),
        "T3" => "T7",
        "T4" => "T8",
        "T5" => "P7",
        "T6" => "P8",
        other => other,
    };
    let (row, column) = name.split_at(name.find(|c: char| c == 'Z' || c.is_ascii_digit())?);
    let row = ROWS.iter().find(|known| known.eq_ignore_ascii_case(row))?;
    let number = column.strip_suffix('H').unwrap_or(column);
    let numbered = !number.starts_with('0') && matches!(number.parse::<u8>(), Ok(1..=10));
    (column == "Z" || numbered).then(|| format!("{row}{}", column.to_lowercase()))
}
