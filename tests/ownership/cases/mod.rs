//! Drawing cases. One shrinks by leaving steps out, and by dropping rules.

mod plots;
mod single_steps;

use doorward_domain::internal::FactorRule;
use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use self::plots::{Plot, any_plot};
use self::single_steps::any_step;
use crate::server::Rules;
use crate::steps::Step;

const MOST_SCENES: usize = 18;

pub(crate) fn any_case() -> impl Strategy<Value = (Rules, Vec<Step>)> {
    let single_step = any_step().no_shrink().prop_map(|step| vec![step]);
    let plot = any_plot().no_shrink().prop_flat_map(with_gaps);
    let scenes = vec(prop_oneof![4 => single_step, 1 => plot], 1..=MOST_SCENES);
    (any_rules(), scenes.prop_map(|scenes| scenes.concat()))
}

fn with_gaps(plot: Plot) -> impl Strategy<Value = Vec<Step>> {
    let steps = plot.into_iter().map(|step| option::weighted(0.85, step.no_shrink()));
    Vec::from_iter(steps).prop_map(|steps| steps.into_iter().flatten().collect())
}

fn any_rules() -> impl Strategy<Value = Rules> {
    use FactorRule::{Admins, Everyone, Nobody};
    let second_factor = select(&[Nobody, Nobody, Admins, Everyone]);
    (weighted(0.5), weighted(0.2), weighted(0.15), second_factor).prop_map(
        |(require_verified_email, require_approval, only_work_domain, second_factor)| Rules {
            require_verified_email,
            require_approval,
            only_work_domain,
            second_factor,
        },
    )
}
