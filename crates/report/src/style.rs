//! Names, colours and markers. The colours are Okabe and Ito's and Paul Tol's, which colour-blind
//! readers can tell apart; each algorithm also has a marker of its own, for print in grey.

use oddball_learn::Algorithm;
use plotters::style::RGBColor;

pub(crate) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(crate) const MUTED: RGBColor = RGBColor(0x6B, 0x6B, 0x6B);
pub(crate) const FAINT: RGBColor = RGBColor(0xB4, 0xB4, 0xB4);
pub(crate) const GRID: RGBColor = RGBColor(0xEB, 0xEB, 0xEB);
pub(crate) const TARGET: RGBColor = RGBColor(0xAA, 0x33, 0x77);
pub(crate) const SIGNAL: RGBColor = RGBColor(0x33, 0x22, 0x88);
pub(crate) const ALERT: RGBColor = RGBColor(0xCC, 0x33, 0x11);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Marker {
    Circle,
    Ring,
    Square,
    Diamond,
    Up,
    Down,
}

/// How a series is drawn and called.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub name: &'static str,
    pub colour: RGBColor,
    pub marker: Marker,
}

pub(crate) fn look(algorithm: Algorithm) -> Look {
    let (name, colour, marker) = match algorithm {
        Algorithm::Bl1 => ("BL1", RGBColor(0x55, 0x55, 0x55), Marker::Down),
        Algorithm::Bl2 => ("BL2", RGBColor(0xE6, 0x9F, 0x00), Marker::Up),
        Algorithm::War => ("wAR", RGBColor(0x56, 0xB4, 0xE9), Marker::Square),
        Algorithm::Astl => ("ASTL", RGBColor(0x00, 0x72, 0xB2), Marker::Diamond),
        Algorithm::AstlPlus => ("ASTL-plus", RGBColor(0xD5, 0x5E, 0x00), Marker::Circle),
        other => (other.name(), RGBColor(0x00, 0x9E, 0x73), Marker::Ring),
    };
    Look {
        name,
        colour,
        marker,
    }
}

pub(crate) fn name(algorithm: Algorithm) -> &'static str {
    look(algorithm).name
}

/// Blue below zero, white at it and red above, for a share from -1 to 1.
pub(crate) fn diverging(share: f64) -> [u8; 3] {
    const STOPS: [[f64; 3]; 5] = [
        [33.0, 102.0, 172.0],
        [146.0, 197.0, 222.0],
        [250.0, 250.0, 250.0],
        [244.0, 165.0, 130.0],
        [178.0, 24.0, 43.0],
    ];
    let place = 2.0 * (share.clamp(-1.0, 1.0) + 1.0);
    let below = (place as usize).min(3);
    let (from, to, way) = (STOPS[below], STOPS[below + 1], place - below as f64);
    [0, 1, 2].map(|part| (from[part] + way * (to[part] - from[part])).round() as u8)
}
