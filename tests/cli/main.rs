//! Tests of the real binary, each in a scratch folder.

mod calibrate;
mod common;
mod evaluation;
mod items;
mod lost_work;
mod reading;
mod real_data;
mod report;
mod reruns;
mod runs;
mod study;
#[cfg(unix)]
mod tutorial;
