use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use parking_lot::Mutex;
use prometheus::core::{Collector, Desc};
use prometheus::proto::{LabelPair, Metric, MetricFamily, MetricType, Summary};

/// A summary of sizes per handler, with a count and a sum and no quantiles. The Prometheus crate
/// can encode summaries but has no collector for them.
#[derive(Clone)]
pub(super) struct SizeSummary {
    description: Desc,
    totals: Arc<Mutex<BTreeMap<String, (u64, u64)>>>,
}

impl SizeSummary {
    pub(super) fn new(name: &str, help: &str) -> prometheus::Result<Self> {
        let description =
            Desc::new(name.into(), help.into(), vec!["handler".into()], HashMap::new())?;
        Ok(Self { description, totals: Arc::default() })
    }

    pub(super) fn observe(&self, handler: &str, bytes: u64) {
        let mut totals = self.totals.lock();
        match totals.get_mut(handler) {
            Some((count, sum)) => {
                *count += 1;
                *sum = sum.saturating_add(bytes);
            }
            None => drop(totals.insert(handler.into(), (1, bytes))),
        }
    }
}

impl Collector for SizeSummary {
    fn desc(&self) -> Vec<&Desc> {
        vec![&self.description]
    }

    fn collect(&self) -> Vec<MetricFamily> {
        let series = |(handler, (count, sum)): (&String, &(u64, u64))| {
            let mut label = LabelPair::default();
            let mut summary = Summary::default();
            let mut metric = Metric::default();
            label.set_name("handler".into());
            label.set_value(handler.clone());
            summary.set_sample_count(*count);
            summary.set_sample_sum(*sum as f64);
            metric.set_label(vec![label]);
            metric.set_summary(summary);
            metric
        };
        let mut family = MetricFamily::default();
        family.set_name(self.description.fq_name.clone());
        family.set_help(self.description.help.clone());
        family.set_field_type(MetricType::SUMMARY);
        family.set_metric(self.totals.lock().iter().map(series).collect());
        vec![family]
    }
}
