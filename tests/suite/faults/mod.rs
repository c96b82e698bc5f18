//! What holds when processes die, race, or lose their database.

mod crashes;
mod instances;
mod locks;
mod outages;
mod postgres_setups;
mod standbys;
