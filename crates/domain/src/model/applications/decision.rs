//! The gate's decision: may this caller make this request of this application?

use std::slice;

use super::readings::readings;

use super::{Application, Demand, Effect, GuardedRequest};
use crate::model::access::{Access, Caller, Denial};
use crate::model::roles::PermissionName;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Decision<'a> {
    pub verdict: Verdict,
    /// The permissions that the request took, or would take.
    pub permissions: Vec<&'a PermissionName>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    /// The path is public, and the caller would not pass elsewhere. An application may open a
    /// session of its own for whoever it is told of, so it is told of nobody.
    PassUnnamed,
    SignIn,
    /// A step on the way in, not a refusal.
    SecondFactor,
    Denied(Denial),
}

/// The rules that bear on a request, by their place in the application's list.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Bearing {
    /// The rule that opens it, if every reading is public.
    pub(crate) opened_by: Option<usize>,
    /// The guards whose demands add to the application's, or would if the request were not public.
    pub(crate) guards: Vec<usize>,
}

impl Application {
    pub fn decide(&self, request: &GuardedRequest, caller: Option<&Caller>) -> Decision<'_> {
        let bearing = self.bearing(request);
        let demands = || self.demands(&bearing).map(|(_, demand)| demand);
        let permissions = Vec::from_iter(demands().filter_map(|each| each.permission.as_ref()));
        let verdict =
            caller.map_or(Verdict::SignIn, |caller| judge(caller, request.access(), demands()));
        let is_waived = bearing.opened_by.is_some() && verdict != Verdict::Pass;
        Decision { verdict: if is_waived { Verdict::PassUnnamed } else { verdict }, permissions }
    }

    /// Whether the caller meets what the application demands as a whole.
    pub(crate) fn admits(&self, caller: &Caller) -> Verdict {
        judge(caller, Access::Write, [&self.demand])
    }

    /// Whether the caller also meets what it demands for reading and posting at `path`.
    pub(crate) fn admits_to(&self, path: &str, caller: &Caller) -> Verdict {
        let request = GuardedRequest::new(vec!["GET".into(), "POST".into()], vec![path.as_bytes()]);
        judge(caller, Access::Write, self.demands(&self.bearing(&request)).map(|(_, it)| it))
    }

    /// The application's own demand, and then each guard's with its place.
    pub(super) fn demands(
        &self,
        bearing: &Bearing,
    ) -> impl Iterator<Item = (Option<usize>, &Demand)> {
        let of_rule = |index: &usize| Some((Some(*index), self.rules[*index].demand()?));
        [(None, &self.demand)].into_iter().chain(bearing.guards.iter().filter_map(of_rule))
    }

    /// A request must satisfy each of its readings.
    pub(crate) fn bearing(&self, request: &GuardedRequest) -> Bearing {
        if !request.is_legible() {
            return self.every_guard();
        }
        let mut open: Option<Bearing> = None;
        let mut guarded: Option<Bearing> = None;
        for path in request.paths() {
            let Some(paths) = readings(path) else { return self.every_guard() };
            for path in &paths {
                for method in request.method_readings() {
                    let reading = self.bearing_on(&method, path);
                    let sum = if reading.opened_by.is_some() { &mut open } else { &mut guarded };
                    match sum {
                        Some(sum) => sum.guards.extend(reading.guards),
                        None => *sum = Some(reading),
                    }
                }
            }
        }
        let mut bearing = guarded.or(open).unwrap_or_else(|| self.every_guard());
        bearing.guards.sort_unstable();
        bearing.guards.dedup();
        bearing
    }

    fn bearing_on(&self, method: &str, path: &str) -> Bearing {
        let mut matching = self.rules.covering(method, path);
        let is_public = |index: &usize| self.rules[*index].effect == Effect::Public;
        let closest = matching.iter().copied().max_by_key(|index| self.rules[*index].specificity());
        matching.retain(|index| !is_public(index));
        Bearing { opened_by: closest.filter(is_public), guards: matching }
    }

    /// For a request that could mean anything.
    fn every_guard(&self) -> Bearing {
        let is_guard = |index: &usize| self.rules[*index].demand().is_some();
        Bearing { opened_by: None, guards: (0..self.rules.len()).filter(is_guard).collect() }
    }
}

/// The one rule for access, at the gate and at the provider.
fn judge<'a>(
    caller: &Caller,
    access: Access,
    demands: impl IntoIterator<Item = &'a Demand>,
) -> Verdict {
    let mut names_permission = false;
    let mut wants_factor = false;
    for Demand { permission, second_factor } in demands {
        // The permission comes first, so that nobody enrols a factor only to be refused.
        if let Some(Err(denial)) =
            permission.as_ref().map(|it| caller.check(access, slice::from_ref(it)))
        {
            return Verdict::Denied(denial);
        }
        names_permission |= permission.is_some();
        wants_factor |= second_factor;
    }
    // This holds a key to its scopes exactly as the proxy check does.
    if !names_permission && let Err(denial) = caller.check(access, &[]) {
        return Verdict::Denied(denial);
    }
    if wants_factor && !caller.has_two_factors() { Verdict::SecondFactor } else { Verdict::Pass }
}
