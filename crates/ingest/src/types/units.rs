//! Every spelling of a unit of voltage.

/// Microvolts in one `unit`, or `None` if it is no voltage.
pub(crate) fn microvolts(unit: &str) -> Option<f64> {
    let mut unit = unit.to_lowercase();
    unit.retain(|c| !c.is_whitespace() && !"()[]-_.".contains(c));
    let prefix = ["volts", "volt", "v"]
        .iter()
        .find_map(|volt| unit.strip_suffix(volt))?;
    match prefix {
        "" => Some(1e6),
        // Nobody records megavolts, so `MV` is a shouted `mV`.
        "m" | "milli" => Some(1e3),
        "u" | "µ" | "μ" | "mu" | "mc" | "micro" | "mikro" => Some(1.0),
        // The micro sign of UTF-8, DOS, Shift JIS and GBK read as Windows-1252, or lost on the way.
        "âµ" | "î¼" | "æ" | "ƒê" | "¦ì" | "?" | "\u{fffd}" => Some(1.0),
        "n" | "nano" => Some(1e-3),
        _ => None,
    }
}

/// As [`microvolts`], with an optional factor for amplifier counts: `0.195 uV`.
pub(crate) fn scaled_microvolts(unit: &str) -> Option<f64> {
    match unit
        .trim()
        .split_once(' ')
        .map(|(factor, unit)| (factor.replace(',', ".").parse::<f64>(), unit))
    {
        Some((Ok(factor), unit)) => {
            Some(factor * microvolts(unit)?).filter(|scale| scale.is_normal())
        }
        _ if unit.contains(|c: char| c.is_ascii_digit()) => None,
        _ => microvolts(unit),
    }
}

/// Whether a unit field says nothing.
pub(crate) fn is_blank(unit: &str) -> bool {
    matches!(
        unit.trim().to_lowercase().as_str(),
        "" | "?" | "-" | "n/a" | "na" | "none" | "unknown"
    )
}

/// Splits `Cz (uV)`, `Cz [mV]` or `Cz_uV` into the name and its unit of voltage.
pub(crate) fn split_label(label: &str) -> (&str, Option<&str>) {
    let bracketed = label.ends_with([')', ']']);
    let openers: &[char] = if bracketed {
        &['(', '[']
    } else {
        &['_', ' ', '/']
    };
    match label.rsplit_once(openers) {
        // Without brackets a lone V is more likely the "vertical" of `EOG V`.
        Some((name, unit)) if microvolts(unit).is_some() && (bracketed || unit.len() > 1) => (
            name.trim_end_matches([' ', '_']),
            Some(unit.trim_end_matches([')', ']'])),
        ),
        _ => (label, None),
    }
}
