//! Tests of the readers through the public interface, on files that the tests write and on real ones.

mod annotations;
mod arrays;
mod bids;
mod brainvision;
mod breaks;
mod cases;
mod channels;
mod csv;
mod edf;
mod eeglab;
mod emotiv;
mod event_cells;
mod event_files;
mod every_format;
mod headsets;
mod mutations;
mod real_eeglab_and_xdf;
mod real_files;
mod recorders;
mod saved_text;
mod support;
mod triggers;
mod typed_text;
mod xdf;
mod xdf_clocks;
