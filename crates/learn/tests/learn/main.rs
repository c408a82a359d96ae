//! The learners, through the public interface, on seeded synthetic pools.

mod items;
mod leaks;
mod plus;
mod protocol;
mod synthetic;
