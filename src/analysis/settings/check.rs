//! Refuses settings that are out of range or do not go together.

use super::Settings;
use super::cycles::Cycles;
use crate::analysis::choices::{Method, Start};
use crate::{Environment, Error, ErrorKind, Message, Opt, Result, message};

/// More vectors could not be counted exactly in a float.
const MOST_VECTORS: u64 = 1 << 53;
/// The most cycles to follow, and to warm up for.
const MOST_CYCLES: u32 = 1_000_000;
/// The largest node budget. Node numbers would overflow beyond it.
pub const MOST_NODES: u64 = 500_000_000;

impl Settings {
    /// Refuses values that make no sense, alone or together. Every call that takes settings does
    /// this itself; call it to learn of a mistake before reading a large netlist.
    pub fn check(&self) -> Result<()> {
        self.workload.check()?;
        self.cycles.iter().try_for_each(|cycles| check_cycles(cycles, self))?;
        let window_s = self.latch_window_s.filter(|&window| window != 0.0);
        let quantities = [
            (self.clock_hz, "clock frequency", Opt::Clock, "100MHz"),
            (self.pulse_s, "pulse width", Opt::Pulse, "250ps"),
            (window_s, "latching window", Opt::LatchWindow, "50ps"),
            (self.charge_c, "charge", Opt::Charge, "100fC"),
            (self.flux_per_cm2_h, "flux", Opt::Flux, "0.1/cm2/h"),
            (self.sensitive_area_cm2, "sensitive area", Opt::SensitiveArea, "20um2"),
        ];
        for (value, name, option, example) in quantities {
            // These limits are far outside physics, and no product of values within them can
            // overflow or vanish.
            if value.is_some_and(|value| !(1e-50..1e50).contains(&value)) {
                let cause = format!("the {name} must be above 0 and of a physical size");
                return refuse(&cause, message!["give a value such as ", option.with(example)]);
            }
        }
        self.current_s.map_or(Ok(()), check_current)?;
        check_rates(self)?;
        check_method(self)
    }
}

/// Refuses a rise and a fall time that make no strike.
pub fn check_current([rise, fall]: [f64; 2]) -> Result<()> {
    if 1e-15 <= rise && rise < fall && fall <= 1e-6 {
        return Ok(());
    }
    let cause = "a strike's current must rise faster than it falls, both in 1 fs to 1 us";
    refuse(cause, message!["give two times such as ", Opt::Current.with("15ps,150ps")])
}

fn refuse(cause: &str, remedy: Message) -> Result<()> {
    Err(Error::new(ErrorKind::Options, cause, remedy))
}

fn such_as(option: Opt, example: &str) -> Message {
    message!["give one such as ", option.with(example)]
}

/// Refuses a precision, a number of vectors, a trace or a node budget that the method cannot use.
fn check_method(settings: &Settings) -> Result<()> {
    let Settings { method, precision, vectors, node_budget, .. } = *settings;
    let has_trace = settings.workload.vcd.is_some();
    let drop_or_use = |option: Opt, method: &str| {
        message!["drop ", option, ", or use ", Opt::Method.with(method)]
    };
    if !(precision > 0.0 && precision <= 1.0) {
        refuse("the precision must be above 0% and at most 100%", such_as(Opt::Precision, "1%"))
    } else if vectors.is_some_and(|count| !(1..=MOST_VECTORS).contains(&count)) {
        refuse("the number of vectors must be from 1 to 2^53", such_as(Opt::Vectors, "65536"))
    } else if vectors.is_some() && method == Method::Exhaustive {
        refuse("an exhaustive run has no choice of vectors", drop_or_use(Opt::Vectors, "sampled"))
    } else if !has_trace && method == Method::Trace {
        refuse("the trace method needs a trace", message!["add ", Opt::Vcd.with("FILE")])
    } else if has_trace && matches!(method, Method::Exhaustive | Method::Symbolic) {
        refuse("a trace is replayed, which is a method of its own", message!["drop ", Opt::Method])
    } else if has_trace && node_budget.is_some() {
        let cause = "a trace is replayed, which takes no decision diagrams";
        refuse(cause, message!["drop ", Opt::NodeBudget])
    } else if vectors.is_some() && method == Method::Symbolic {
        refuse("the symbolic method runs no vectors", drop_or_use(Opt::Vectors, "sampled"))
    } else if node_budget.is_some_and(|nodes| !(1..=MOST_NODES).contains(&nodes)) {
        refuse("the node budget must be from 1 to 500 million", such_as(Opt::NodeBudget, "8000000"))
    } else if node_budget.is_some() && !matches!(method, Method::Auto | Method::Symbolic) {
        let cause = "only the symbolic method has a node budget";
        refuse(cause, drop_or_use(Opt::NodeBudget, "symbolic"))
    } else {
        Ok(())
    }
}

/// Refuses values that make no sense, alone or with the other settings.
fn check_cycles(cycles: &Cycles, settings: &Settings) -> Result<()> {
    let is_given = matches!(cycles.start, Start::Zero | Start::Initial);
    let prepares = is_given || !cycles.reset.is_empty() || cycles.warm_up > 0;
    if !(1..=MOST_CYCLES).contains(&cycles.count) {
        refuse("the number of cycles must be from 1 to 1,000,000", such_as(Opt::Cycles, "16"))
    } else if cycles.warm_up > MOST_CYCLES {
        refuse("a warm-up may take up to 1,000,000 cycles", such_as(Opt::WarmUp, "100"))
    } else if settings.asks_for_symbolic() {
        let auto = message![Opt::Method.with("auto"), " without ", Opt::NodeBudget];
        let remedy = message!["drop ", Opt::Cycles, ", or use ", auto];
        refuse("the symbolic method covers one cycle only", remedy)
    } else if prepares && settings.workload.vcd.is_some() {
        let remedy = message!["drop ", Opt::Start, ", ", Opt::Reset, " and ", Opt::WarmUp];
        refuse("a trace gives the state at each flip", remedy)
    } else {
        Ok(())
    }
}

/// Refuses particles without a cross-section, and a sensitive area without particles.
fn check_rates(settings: &Settings) -> Result<()> {
    Environment::check_distinct(&settings.environments)?;
    let has_particles = settings.has_rates();
    match (settings.sensitive_area_cm2, &settings.technology) {
        (None, None) if !settings.environments.is_empty() => refuse(
            "a rate needs the cells' cross-sections as well as an environment",
            message!["give them in a technology file, as in ", Opt::Tech.with("process.toml")],
        ),
        (None, None) if has_particles => refuse(
            "a rate needs an area as well as a flux",
            message!["add a gate's, as in ", Opt::SensitiveArea.with("20um2")],
        ),
        (Some(_), _) if !has_particles => refuse(
            "a rate needs a flux as well as an area",
            message!["add one, as in ", Opt::Flux.with("0.1/cm2/h")],
        ),
        _ => Ok(()),
    }
}
