#![no_main]

use oddball_fuzz::{Parser, run};

libfuzzer_sys::fuzz_target!(|input: &[u8]| run(Parser::Xdf, input));
