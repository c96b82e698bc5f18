//! The schema of each engine, embedded in the binary.
//!
//! A released migration is never edited: databases that have run it will not run it again. Every
//! change is a new folder of the same name under both `sqlite/` and `postgres/`.

use diesel_migrations::{EmbeddedMigrations, embed_migrations};

pub const SQLITE: EmbeddedMigrations = embed_migrations!("sqlite");
pub const POSTGRES: EmbeddedMigrations = embed_migrations!("postgres");
