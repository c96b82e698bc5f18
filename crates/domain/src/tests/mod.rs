//! The rules, tested with no database: each use case on mocked ports, and each decision by a table.

mod decisions;
mod fixtures;
mod scene;
mod use_cases;
