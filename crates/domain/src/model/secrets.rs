//! What the server's secret key makes.

text_value! {
    /// A one-way hash of a random secret: an API key or a recovery code.
    Digest
}

text_value! {
    /// A message authentication code, which names the key that made it.
    Mac
}

text_value! {
    /// An encrypted secret, which names the key that made it.
    Ciphertext
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MacCheck {
    Valid,
    Invalid,
    /// Made with a key that is neither the current one nor a previous one.
    UnknownKey,
}
