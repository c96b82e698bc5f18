mod decision;
mod explanation;
mod properties;
mod values;

use crate::internal::GuardedRequest;

/// `line` is a method and a target, with one space between.
fn request(line: &str) -> GuardedRequest<'_> {
    let (method, target) = line.split_once(' ').unwrap();
    GuardedRequest::new(vec![method.into()], vec![target.as_bytes()])
}
