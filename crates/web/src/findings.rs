//! What an examination of the installation found.
//!
//! Findings are for the operator and quote other servers, so they are in English, as the log is.

use std::fmt::{self, Display};

use doorward_domain::access::Caller;
use doorward_domain::{Doorward, Result};
use serde::Serialize;
use utoipa::ToSchema;

/// Worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Fault,
    Warning,
    Ok,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
pub struct Finding {
    pub severity: Severity,
    /// The setting to look at.
    pub setting: String,
    pub summary: String,
    /// `null` where all is well.
    pub cure: Option<String>,
}

impl Finding {
    pub fn fault(setting: &str, summary: impl Display, cure: impl Display) -> Self {
        Self { severity: Severity::Fault, ..Self::warning(setting, summary, cure) }
    }

    pub fn warning(setting: &str, summary: impl Display, cure: impl Display) -> Self {
        Self {
            severity: Severity::Warning,
            cure: Some(cure.to_string()),
            ..Self::ok(setting, summary)
        }
    }

    pub fn ok(setting: &str, summary: impl Display) -> Self {
        let (setting, summary) = (setting.into(), summary.to_string());
        Self { severity: Severity::Ok, setting, summary, cure: None }
    }

    /// From an error that says what is wrong and, after a semicolon, what to do.
    pub fn of_error(setting: &str, error: &str, usual_cure: impl Display) -> Self {
        match error.split_once("; ") {
            Some((summary, cure)) => Self::fault(setting, summary, cure),
            None => Self::fault(setting, error, usual_cure),
        }
    }

    pub fn is_fault(&self) -> bool {
        self.severity == Severity::Fault
    }

    pub fn needs_attention(&self) -> bool {
        self.severity != Severity::Ok
    }
}

impl Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.summary)?;
        self.cure.as_ref().map_or(Ok(()), |cure| write!(out, "; {cure}"))
    }
}

// As the API and `doorward doctor --json` give them.
#[derive(Serialize, ToSchema)]
pub struct Findings {
    /// Whether none of them is a fault.
    ok: bool,
    findings: Vec<Finding>,
}

impl From<Vec<Finding>> for Findings {
    fn from(findings: Vec<Finding>) -> Self {
        Self { ok: !findings.iter().any(Finding::is_fault), findings }
    }
}

/// Examines the running server's installation, which only the wiring knows.
pub trait Examiner: Send + Sync {
    /// Worst first. It refuses a caller who may not see them.
    fn findings(&self, doorward: &Doorward, caller: &Caller) -> Result<Vec<Finding>>;
}
