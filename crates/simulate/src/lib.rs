//! Seeded oddball EEG, written in three vendors' file formats.
//!
//! The signal is made to be hard in the ways that real EEG is: responses that differ by subject in
//! latency, size and topography, under spatially mixed 1/f noise, alpha, blinks, mains hum and DC
//! offsets. It is still simulated. Every file says so in its header, and so do the pools and reports
//! made from it.

mod brain;
mod edf;
mod error;
mod schedule;
mod simulation;
mod study;
mod vendor;

pub use error::Error;
pub use simulation::Simulation;
pub use vendor::Vendor;
