//! The pages' guards, over plain HTTP. What they look like is tested in a browser.

mod console;
mod guards;
mod sign_in;
