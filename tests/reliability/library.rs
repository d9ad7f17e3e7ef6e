//! The models and synthesis as calls of the library: what only a Rust caller can ask for.

use std::sync::{Arc, OnceLock};

use ionsight::model::{Sweep, TmrOptions, tmr};
use ionsight::{ErrorKind, Monitor, Opt, Settings, Specification, SynthOptions, synthesize};

fn one_node() -> TmrOptions {
    let mut options = TmrOptions::default();
    (options.node_rate_per_h, options.mission_h) = (Some(1e-6), Some(1e5));
    options
}

/// A monitor that cancels the call at its first report.
fn impatient() -> Monitor {
    let own = Arc::new(OnceLock::<Monitor>::new());
    let heard = Arc::clone(&own);
    own.get_or_init(|| Monitor::new(move |_| heard.get().unwrap().cancel())).clone()
}

#[test]
fn a_sweep_of_values_equals_its_text() {
    let rows = |sweep| {
        let mut options = one_node();
        options.study.sweep = Some(sweep);
        tmr(&options).map(|summary| format!("{:?}", summary.tables[0].rows))
    };
    let of = |values: &[f64]| rows(Sweep::Values("recovery".into(), values.to_vec()));
    assert_eq!(of(&[1.0, 24.0]).unwrap(), rows(Sweep::Text("recovery=1h,1d".into())).unwrap());
    for values in [&[][..], &[0.0], &[1.0, f64::NAN]] {
        assert_eq!(of(values).unwrap_err().kind(), ErrorKind::Options);
    }
}

#[test]
fn errors_name_the_option() {
    let mut options = one_node();
    assert_eq!(tmr(&options).unwrap_err().suggestions().next().unwrap().option, Opt::Recovery);
    options.nodes = Some(0);
    assert_eq!(tmr(&options).unwrap_err().culprit().unwrap().option, Opt::Nodes);

    let mut options = SynthOptions::default();
    options.bases.clear();
    let error = options.check(&Settings::default()).unwrap_err();
    assert_eq!(error.culprit().unwrap().option, Opt::Basis);
}

#[test]
fn a_sweep_and_a_synthesis_can_be_cancelled_midway() {
    let mut options = one_node();
    options.study.sweep = Some(Sweep::Text("recovery=1s..1h".into()));
    options.study.monitor = impatient();
    assert_eq!(tmr(&options).unwrap_err().kind(), ErrorKind::Cancelled);

    let mut settings = Settings::default();
    settings.monitor = impatient();
    let function = Specification::from_truth_table("e8").unwrap();
    let error = synthesize(&function, &SynthOptions::default(), &settings).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}
