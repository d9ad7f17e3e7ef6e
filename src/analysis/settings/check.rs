//! Refuses settings that are out of range or do not go together.

use super::Settings;
use super::cycles::Cycles;
use crate::analysis::choices::{Method, Start};
use crate::{Environment, Error, ErrorKind, Opt, Result, message};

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
        let quantities = [
            (self.clock_hz, "clock frequency", Opt::Clock, "100MHz"),
            (self.pulse_s, "pulse width", Opt::Pulse, "250ps"),
            (
                self.latch_window_s.filter(|&w| w != 0.0),
                "latching window",
                Opt::LatchWindow,
                "50ps",
            ),
            (self.flux_per_cm2_h, "flux", Opt::Flux, "0.1/cm2/h"),
            (self.sensitive_area_cm2, "sensitive area", Opt::SensitiveArea, "20um2"),
        ];
        for (value, name, option, example) in quantities {
            // These limits are far outside physics, and no product of values within them can
            // overflow or vanish.
            if value.is_some_and(|value| !(1e-50..1e50).contains(&value)) {
                let cause = format!("the {name} must be above 0 and of a physical size");
                return Err(Error::new(
                    ErrorKind::Options,
                    cause,
                    message!["give a value such as ", option.with(example)],
                ));
            }
        }
        check_rates(self)?;
        let (cause, remedy) = if !(self.precision > 0.0 && self.precision <= 1.0) {
            (
                "the precision must be above 0% and at most 100%",
                message!["give one such as ", Opt::Precision.with("1%")],
            )
        } else if self.vectors.is_some_and(|count| !(1..=MOST_VECTORS).contains(&count)) {
            (
                "the number of vectors must be from 1 to 2^53",
                message!["give one such as ", Opt::Vectors.with("65536")],
            )
        } else if self.vectors.is_some() && self.method == Method::Exhaustive {
            (
                "an exhaustive run has no choice of vectors",
                message!["drop ", Opt::Vectors, ", or use ", Opt::Method.with("sampled")],
            )
        } else if self.workload.vcd.is_none() && self.method == Method::Trace {
            ("the trace method needs a trace", message!["add ", Opt::Vcd.with("FILE")])
        } else if self.workload.vcd.is_some()
            && matches!(self.method, Method::Exhaustive | Method::Symbolic)
        {
            ("a trace is replayed, which is a method of its own", message!["drop ", Opt::Method])
        } else if self.workload.vcd.is_some() && self.node_budget.is_some() {
            (
                "a trace is replayed, which takes no decision diagrams",
                message!["drop ", Opt::NodeBudget],
            )
        } else if self.vectors.is_some() && self.method == Method::Symbolic {
            (
                "the symbolic method runs no vectors",
                message!["drop ", Opt::Vectors, ", or use ", Opt::Method.with("sampled")],
            )
        } else if self.node_budget.is_some_and(|nodes| !(1..=MOST_NODES).contains(&nodes)) {
            (
                "the node budget must be from 1 to 500 million",
                message!["give one such as ", Opt::NodeBudget.with("8000000")],
            )
        } else if self.node_budget.is_some()
            && !matches!(self.method, Method::Auto | Method::Symbolic)
        {
            (
                "only the symbolic method has a node budget",
                message!["drop ", Opt::NodeBudget, ", or use ", Opt::Method.with("symbolic")],
            )
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }
}

/// Refuses values that make no sense, alone or with the other settings.
fn check_cycles(cycles: &Cycles, settings: &Settings) -> Result<()> {
    let is_given = matches!(cycles.start, Start::Zero | Start::Initial);
    let prepares = is_given || !cycles.reset.is_empty() || cycles.warm_up > 0;
    let (cause, remedy) = if !(1..=MOST_CYCLES).contains(&cycles.count) {
        (
            "the number of cycles must be from 1 to 1,000,000",
            message!["give one such as ", Opt::Cycles.with("16")],
        )
    } else if cycles.warm_up > MOST_CYCLES {
        (
            "a warm-up may take up to 1,000,000 cycles",
            message!["give one such as ", Opt::WarmUp.with("100")],
        )
    } else if settings.asks_for_symbolic() {
        (
            "the symbolic method covers one cycle only",
            message![
                "drop ",
                Opt::Cycles,
                ", or use ",
                Opt::Method.with("auto"),
                " without ",
                Opt::NodeBudget
            ],
        )
    } else if prepares && settings.workload.vcd.is_some() {
        (
            "a trace gives the state at each flip",
            message!["drop ", Opt::Start, ", ", Opt::Reset, " and ", Opt::WarmUp],
        )
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Options, cause, remedy))
}

/// Refuses particles without a cross-section, and a sensitive area without particles.
fn check_rates(settings: &Settings) -> Result<()> {
    Environment::check_distinct(&settings.environments)?;
    let has_particles = settings.has_rates();
    let (cause, remedy) = match (settings.sensitive_area_cm2, &settings.technology) {
        (None, None) if !settings.environments.is_empty() => (
            "a rate needs the cells' cross-sections as well as an environment",
            message!["give them in a technology file, as in ", Opt::Tech.with("process.toml")],
        ),
        (None, None) if has_particles => (
            "a rate needs an area as well as a flux",
            message!["add a gate's, as in ", Opt::SensitiveArea.with("20um2")],
        ),
        (Some(_), _) if !has_particles => (
            "a rate needs a flux as well as an area",
            message!["add one, as in ", Opt::Flux.with("0.1/cm2/h")],
        ),
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::Options, cause, remedy))
}
