//! Signals whose digital range does not fit into 16 bits, above all Emotiv TestBench's.
//!
//! TestBench stores every second channel as 95 times its microvolts, wrapped to 16 bits. The true
//! values are multiples of the amplifier's step, and only one number of wraps lands on one.

use super::decode::{Encoding, unwrap};
use super::header::Signal;
use super::records::{Layout, Stored};
use crate::types::block::BLOCK_SAMPLES;
use crate::types::error::{excerpt, list};
use crate::{Channel, Error, Result};

const DIGITAL_RANGE: (f64, f64) = (0.0, 1_520_000.0);
const PHYSICAL_RANGE: (f64, f64) = (0.0, 16_000.0);

/// Switches overflowed channels to the recovering decoder, once all their samples prove to fit.
pub(super) fn recover(
    layout: &Layout,
    signals: &[&Signal],
    stored: &mut [Stored],
    channels: &mut [Channel],

    from_emotiv: bool,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let any_listed = channels.iter().any(|channel| channel.listed);
    let (mut recovered, mut doubtful) = (Vec::new(), Vec::new());
    for ((signal, stored), channel) in signals.iter().zip(stored).zip(channels) {
        let too_wide = signal
            .digital
            .is_some_and(|(low, high)| low.abs().max(high.abs()) > 32_768.0);
        if layout.sample_bytes != 2 || !too_wide {
            continue;
        }
        if !channel.is_voltage() {
            // Markers and qualities are small enough to survive, but wrapped timestamps would look like gaps.
            if channel.label.to_uppercase().starts_with("TIME_STAMP")
                && stored.encoding == Encoding::Signed16
            {
                channel.fault = Some("its samples overflowed 16 bits".into());
            }
            continue;
        }
        let known =
            signal.digital == Some(DIGITAL_RANGE) && signal.physical == Some(PHYSICAL_RANGE);
        if !known && (!from_emotiv || stored.encoding == Encoding::Unsigned16) {
            doubtful.push(channel.label.clone());
            continue;
        }
        let mut fits = known;
        layout.visit(&[stored.slot], BLOCK_SAMPLES, &mut |piece| {
            fits = fits
                && piece
                    .bytes
                    .as_chunks()
                    .0
                    .iter()
                    .all(|&pair| unwrap(i16::from_le_bytes(pair)).is_some());
        })?;
        if fits {
            stored.encoding = Encoding::Wrapped16;
            recovered.push(channel.label.clone());
            continue;
        }
        let fault = "its samples overflowed 16 bits, and do not fit the rule that recovers Emotiv TestBench's";
        if channel.listed || !any_listed {
            return Err(Error::new(
                &layout.path,
                format!(
                    "the channel {} cannot be read: {fault}",
                    excerpt(&channel.label)
                ),
                "Convert the recording to CSV with Emotiv's software, or leave the channel out of a headset file.",
            ));
        }
        channel.fault = Some(fault.into());
    }
    if !recovered.is_empty() {
        warnings.push(format!(
            "TestBench overflowed 16 bits on {}. They were recovered from the amplifier's step size, which every sample fits",
            list(recovered)
        ));
    }
    if !doubtful.is_empty() {
        warnings.push(format!(
            "the digital range of {} does not fit EDF's signed 16 bits, so their values may be wrong",
            list(doubtful)
        ));
    }
    Ok(())
}
