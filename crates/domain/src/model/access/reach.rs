/// How far the token that named a credential lets it go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Full,
    Enrolment,
}
