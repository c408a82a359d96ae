//! `oddball_eeg._core`: oddball's libraries, for the Python code in `../oddball_eeg`.
//!
//! The Python side checks and converts what users give, and this side does the work. Samples cross
//! as bytes and settings as JSON, so the module depends on no version of NumPy. Its signatures are
//! in `_core.pyi`.

#![cfg(feature = "extension")]

mod calibration;
mod convert;
mod model;
mod pool;
mod study;
mod worker;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use pyo3::prelude::*;

/// Runs the `oddball` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let code = oddball::run(arguments);
        // Python exits without flushing Rust's buffer. A closed pipe is no error.
        let _ = std::io::stdout().flush();
        code
    })
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    oddball_study::hash::set_program_file(module.getattr("__file__")?.extract::<PathBuf>()?);
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<pool::Pool>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<calibration::Calibration>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(pool::electrode_position, module)?)?;
    module.add_function(wrap_pyfunction!(pool::read_pools, module)?)?;
    module.add_function(wrap_pyfunction!(model::fit, module)?)?;
    module.add_function(wrap_pyfunction!(study::read_settings, module)?)?;
    module.add_function(wrap_pyfunction!(study::preprocess, module)?)?;
    module.add_function(wrap_pyfunction!(study::preprocess_study, module)?)?;
    module.add_function(wrap_pyfunction!(study::evaluate, module)?)
}
