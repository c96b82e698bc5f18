use askama::Template;
use doorward_domain::accounts::AccountCounts;
use doorward_domain::audit::DailyActivity;
use doorward_domain::internal::Checkup;
use doorward_domain::roles::Permission;
use doorward_texts::{Text, text};
use doorward_web::Finding;

use crate::browser::Viewer;
use crate::filters;
use crate::layout::{Html, redirect};
use crate::navigation::console_tabs;

const DAYS: u16 = 14;
/// The chart's height in its own units. Each day is 10 wide.
const HEIGHT: u64 = 100;

#[derive(Template)]
#[template(path = "console/overview.html")]
struct Overview {
    findings: Vec<Finding>,
    counts: Option<AccountCounts>,
    days: Vec<DailyActivity>,
    peak: u64,
}

impl Overview {
    fn cure(cure: &str) -> Text {
        text!("overview-cure", cure = cure)
    }

    fn period(&self) -> Text {
        text!("overview-days", days = self.days.len())
    }

    fn figures(day: &DailyActivity) -> Text {
        text!(
            "overview-bar",
            day = Text::verbatim(day.day),
            sign_ups = day.sign_ups,
            logins = day.logins,
            failures = day.failures
        )
    }

    /// Each of a day's bars as its class, its offset within the day, and its height.
    fn bars(&self, day: &DailyActivity) -> [(&'static str, usize, u64); 3] {
        let height = |count: u64| (count * HEIGHT).div_ceil(self.peak.max(1));
        [
            ("sign-ups", 2, height(day.sign_ups)),
            ("logins", 4, height(day.logins)),
            ("failures", 6, height(day.failures)),
        ]
    }
}

pub(super) async fn show(viewer: Viewer) -> Html {
    if let Some(first) = console_tabs(viewer.caller()).first().filter(|tab| tab.path != "/console")
    {
        return Ok(redirect(&first.path));
    }
    let (counts, days) = viewer
        .run(|d, caller| {
            let days = caller
                .may(Permission::AuditRead)
                .then(|| d.daily_activity(caller, DAYS))
                .transpose()?;
            // With neither permission, asking for the counts is what gets the viewer denied.
            let counted = caller.may(Permission::UsersRead) || days.is_none();
            Ok((counted.then(|| d.account_counts(caller)).transpose()?, days.unwrap_or_default()))
        })
        .await?;
    let peak =
        days.iter().flat_map(|day| [day.sign_ups, day.logins, day.failures]).max().unwrap_or(0);
    let mut findings = Vec::new();
    if Checkup::is_open_to(viewer.caller()) {
        findings = viewer.app.findings(viewer.caller().clone()).await?;
        findings.retain(Finding::needs_attention);
    }
    viewer.page(text!("overview-heading"), &Overview { findings, counts, days, peak })
}
