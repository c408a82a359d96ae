//! The learners, through the public interface, on seeded synthetic pools.

mod held_out;
mod items;
mod leaks;
mod overlap;
mod plus;
mod protocol;
mod synthetic;
