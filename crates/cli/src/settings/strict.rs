//! `STRICT`, which changes the defaults of other settings and refuses values that contradict them.

use anyhow::{Result, bail};
use doorward_domain::internal::FactorRule;

use super::Settings;

/// A service that verifies offline must not go on taking a token for long after its session has idled out.
const MOST_ACCESS_TOKEN_MINUTES: i64 = 30;

const DEFAULTS: [(&str, &str); 4] = [
    ("REQUIRE_SECOND_FACTOR", "all"),
    ("DIALECTS", "none"),
    ("END_SESSIONS_AFTER_BAN", "true"),
    ("ACCESS_TOKEN_EXPIRE_MINUTES", "15"),
];

impl Settings {
    pub(super) fn with_strict_defaults(mut self) -> Result<Self> {
        if !self.switch("STRICT", false)? {
            return Ok(self);
        }
        for (name, value) in DEFAULTS {
            self.values.entry(name).or_insert_with(|| (value.into(), "STRICT".into()));
        }
        let contradictions = self.contradictions()?;
        if !contradictions.is_empty() {
            bail!("STRICT=true is contradicted by {}", contradictions.join(", and by "));
        }
        Ok(self)
    }

    fn contradictions(&self) -> Result<Vec<String>> {
        let policy = self.policy()?;
        let minutes = policy.access_token_lifetime.map_or(0, |lifetime| lifetime.num_minutes());
        let most_minutes = format!("at most {MOST_ACCESS_TOKEN_MINUTES}");
        let demands = [
            ("REQUIRE_SECOND_FACTOR", "all", self.factor_rule()? == Some(FactorRule::Everyone)),
            ("DIALECTS", "none", self.dialects()?.is_empty()),
            ("END_SESSIONS_AFTER_BAN", "true", policy.end_sessions_after_ban),
            ("REJECT_COMMON_PASSWORDS", "true", policy.reject_common_passwords),
            ("EXPOSE_VERIFICATION_TOKEN", "false", !policy.expose_verification_token),
            ("ACCESS_TOKEN_EXPIRE_MINUTES", &most_minutes, minutes <= MOST_ACCESS_TOKEN_MINUTES),
        ];
        let describe = |(name, needed, _): (&str, &str, bool)| {
            let (text, place) = self.values.get(name).cloned().unwrap_or_default();
            format!("{name}={text} (from {place}), which must be {needed} or unset")
        };
        Ok(demands.into_iter().filter(|(.., is_met)| !is_met).map(describe).collect())
    }
}
