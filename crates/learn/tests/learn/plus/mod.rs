//! `astl-plus`: its defining properties, the pools that it must cope with, and its stored model.

mod alone;
mod faults;
mod pools;
mod properties;
mod scalp;
mod stored;
