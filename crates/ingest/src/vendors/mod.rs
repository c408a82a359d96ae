//! What each maker's files mean, whichever format they are in, and from that what each channel measures.

pub(crate) mod abm;
pub(crate) mod biosemi;
pub(crate) mod classify;
pub(crate) mod emotiv;
mod labels;
pub(crate) mod recorders;
pub(crate) mod reference;
