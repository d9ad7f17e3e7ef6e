//! Progress and cancellation.

use std::sync::{Arc, OnceLock};

use ionsight::{ErrorKind, Method, Monitor, Settings, ShardIndex};

/// Settings whose monitor cancels the run at its first report.
fn cancelling(method: Method) -> Settings {
    let own = Arc::new(OnceLock::<Monitor>::new());
    let shared = Arc::clone(&own);
    let mut settings = Settings::default();
    settings.monitor = Monitor::new(move |_| shared.get().unwrap().cancel());
    own.set(settings.monitor.clone()).unwrap();
    settings.method = method;
    settings
}

#[test]
fn every_method_reports_and_gives_no_result_once_cancelled() {
    let netlist = ionsight::read(&["netlists/alu.v"], &Default::default()).unwrap();
    for method in [Method::Auto, Method::Exhaustive, Method::Sampled, Method::Symbolic] {
        let error = ionsight::analyze(&netlist, &cancelling(method)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled, "{method}");
    }
}

#[test]
fn an_endless_shard_stops_when_cancelled() {
    let netlist = ionsight::read(&["netlists/alu.v"], &Default::default()).unwrap();
    let mut settings = cancelling(Method::Sampled);
    settings.vectors = Some(1 << 50);
    let kind = |index| {
        let shard = ionsight::analyze_shard(&netlist, &settings, ShardIndex { index, count: 2 });
        shard.err().unwrap().kind()
    };
    assert_eq!([kind(1), kind(3)], [ErrorKind::Cancelled, ErrorKind::Options]);
}
