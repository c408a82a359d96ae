//! Fails when something that release 1 offered goes away.
//!
//! The modules named after crates use every public item of that release, with its exact type and
//! its traits, so they are checked by compiling. `command` runs the binary. These files stand for
//! users' programs: never edit one to make a change pass.

/// The types implement the traits.
macro_rules! implement {
    ($($type:ty),+ => $($traits:tt)+) => {
        const _: () = {
            fn check<T: $($traits)+>() {}
            $(let _ = check::<$type>;)+
        };
    };
}

/// The struct has public fields of exactly these types.
macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),+ $(,)? }) => {
        const _: fn(&$type) = |value| {
            $(let _: *const $field_type = &raw const value.$field;)+
        };
    };
}

/// The enum has these variants without fields.
macro_rules! variants {
    ($type:ident: $($variant:ident),+) => {
        $(const _: $type = $type::$variant;)+
    };
}

/// Each function, constant or variant has the type after its `as`.
macro_rules! items {
    ($($item:path as $type:ty;)+) => {
        $(#[allow(clippy::type_complexity)] const _: $type = $item;)+
    };
}

mod command;
mod ingest;
mod learn;
mod pool;
mod preprocess;
mod report;
mod simulate;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The traits that a type has without asking, and can lose through a private field.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

/// What nearly every type of ours implements.
trait Data: Auto + Clone + Debug {}
impl<T: Auto + Clone + Debug> Data for T {}

trait Serde: serde::Serialize + serde::de::DeserializeOwned {}
impl<T: serde::Serialize + serde::de::DeserializeOwned> Serde for T {}

trait Failure: std::error::Error + Send + Sync + Unpin + 'static {}
impl<T: std::error::Error + Send + Sync + Unpin + 'static> Failure for T {}
