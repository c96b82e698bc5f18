//! A table for each decision in the model.

mod sign_in;
mod values;
