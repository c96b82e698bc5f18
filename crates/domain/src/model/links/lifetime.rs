use std::fmt;

use chrono::TimeDelta;

/// How long a link works. It prints in English, as in "30 minutes".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lifetime(pub(crate) TimeDelta);

impl Lifetime {
    pub const VERIFICATION: Self = Self(TimeDelta::hours(24));
    pub const RESET: Self = Self(TimeDelta::minutes(30));
    /// Longer, since an admin has to pass it on.
    pub const ADMIN_RESET: Self = Self(TimeDelta::hours(24));

    #[doc(hidden)]
    pub const fn minutes(self) -> i64 {
        self.0.num_minutes()
    }
}

/// How long each kind of link works.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lifetimes {
    pub verification: Lifetime,
    pub reset: Lifetime,
    pub admin_reset: Lifetime,
    pub invitation: Lifetime,
}

impl Default for Lifetimes {
    fn default() -> Self {
        Self {
            verification: Lifetime::VERIFICATION,
            reset: Lifetime::RESET,
            admin_reset: Lifetime::ADMIN_RESET,
            invitation: Lifetime(TimeDelta::days(7)),
        }
    }
}

impl fmt::Display for Lifetime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.num_hours() {
            ..2 => write!(f, "{} minutes", self.0.num_minutes()),
            hours => write!(f, "{hours} hours"),
        }
    }
}
