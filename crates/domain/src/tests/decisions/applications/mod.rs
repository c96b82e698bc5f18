mod decision;
mod explanation;
mod properties;
mod values;

use crate::internal::GuardedRequest;

/// `line` is a method and a target, with one space between.
fn request(line: &str) -> GuardedRequest<'_> {
    let (method, target) = line.split_once(' ').unwrap();
    GuardedRequest {
        methods: vec![method.into()],
        targets: vec![target.as_bytes()],
        is_upgrade: false,
    }
}
