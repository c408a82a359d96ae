/// The version of the pool format that this release writes, and the highest that it reads.
pub const FORMAT_VERSION: i64 = 2;
