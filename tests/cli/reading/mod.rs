//! Files that are easily misread, from their bytes to the pool.

mod build;
mod channels;
mod events;
mod signal;
