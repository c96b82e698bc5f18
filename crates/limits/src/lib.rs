//! The rate counter port: in this process's memory, or shared between instances through Redis.

mod memory;
mod shared;

pub use memory::MemoryCounter;
pub use shared::RedisCounter;
