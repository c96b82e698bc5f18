//! The applications that Doorward guards, and who may enter which part of each.

mod application;
mod cookie_reach;
mod decision;
mod denials;
mod explanation;
mod names;
mod origins;
mod readings;
mod refusal;
mod request;
mod rule;
mod rule_lines;
mod rule_path;
mod rules;

pub(crate) use application::check_holds_all;
pub use application::{Application, ApplicationChanges, MAX_APPLICATIONS, Outline};
pub use cookie_reach::CookieReach;
pub use decision::{Decision, Verdict};
pub(crate) use denials::RecentDenials;
pub use explanation::{Answer, Explanation, Question};
pub use names::{ApplicationName, ApplicationRef, Slug};
pub use origins::OriginPattern;
pub use refusal::{ApplicationRefusal, Managed};
pub use request::GuardedRequest;
pub use rule::{Demand, Effect, Rule, RuleFields};
pub use rule_path::RulePath;
pub use rules::Rules;
