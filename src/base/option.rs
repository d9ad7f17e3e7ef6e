//! Names the options of the commands, so that a message can point at one without spelling it.
//!
//! The same option is a flag of the program, a key of the settings file and a field in Rust. Whoever
//! shows a message chooses the spelling.

use super::wording::shell_word;

/// An option that a message or a settings file can name. The manual describes its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Opt {
    AccessRate,
    Account,
    Alarm,
    Allow,
    AreaBudget,
    Basis,
    Bits,
    BlackBox,
    Campaign,
    Cell,
    CellArea,
    CellCurve,
    CellRate,
    Charge,
    ChipRate,
    Clock,
    ColumnRate,
    Copies,
    Corner,
    Cpus,
    Current,
    Curve,
    Cut,
    Cycles,
    DataBits,
    Def,
    DelayBudget,
    Depth,
    Dir,
    DontUse,
    Dose,
    Driver,
    DropStartValues,
    DryRun,
    Effort,
    Environment,
    Exhaustive,
    Expr,
    FailAbove,
    FanIn,
    FanInWeight,
    Flux,
    Form,
    Format,
    From,
    Full,
    Hold,
    IgnoreStart,
    Inject,
    Injections,
    Keep,
    LatchWindow,
    Lef,
    Level,
    Liberty,
    Macro,
    Match,
    MaxDepth,
    Mem,
    Memory,
    MergeCopies,
    Method,
    Mission,
    Network,
    NodeBudget,
    NodeRate,
    Nodes,
    NotCopies,
    Observe,
    Onset,
    Outcomes,
    Output,
    Partition,
    Period,
    Precision,
    Probability,
    Pulse,
    Rank,
    Rate,
    Reach,
    Recovery,
    Reset,
    RowRate,
    Rows,
    Saif,
    Saturation,
    Sbatch,
    Scope,
    Sdc,
    Sdf,
    SecondHalf,
    Seed,
    SensitiveArea,
    Shape,
    Shard,
    Shards,
    Show,
    Simd,
    Sites,
    Spacing,
    Spef,
    Spice,
    Spread,
    Start,
    Strategy,
    Strike,
    Supply,
    Sweep,
    Swing,
    Target,
    TargetRate,
    Tech,
    Temperature,
    Terms,
    Testbench,
    Threads,
    Threshold,
    Time,
    Timing,
    To,
    Top,
    TraceClock,
    TruthTable,
    UnprotectedRate,
    Unset,
    Valid,
    Vcd,
    Vectors,
    VoterRate,
    Witness,
    WarmUp,
    Waves,
    Weight,
    Width,
    Words,
}

impl Opt {
    /// Its name, such as `black-box`.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// This option with a value.
    pub fn with(self, value: impl ToString) -> Mention {
        Mention { option: self, value: Some(value.to_string()) }
    }

    /// This option once for each of `values`, to be given together.
    pub fn with_each(self, values: impl IntoIterator<Item = impl ToString>) -> Vec<Mention> {
        // Nobody would paste more than this, and the next run names the rest.
        values.into_iter().take(100).map(|value| self.with(value)).collect()
    }
}

/// An option that a message names, perhaps with a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// The option.
    pub option: Opt,
    /// Its value as a user would type it, without quotes.
    pub value: Option<String>,
}

impl From<Opt> for Mention {
    fn from(option: Opt) -> Self {
        Self { option, value: None }
    }
}

/// Spells options that are to be given together.
pub type Spelling<'a> = &'a dyn Fn(&[Mention]) -> String;

/// Spells options as keys, such as `cut = ring, top = alu`.
pub fn as_keys(mentions: &[Mention]) -> String {
    let key = |Mention { option, value }: &Mention| match value {
        Some(value) => format!("{} = {value}", option.name()),
        None => option.name().to_owned(),
    };
    mentions.iter().map(key).collect::<Vec<_>>().join(", ")
}

/// Spells options as flags that a shell takes, such as `--cut ring --top alu`.
///
/// The program shows errors this way. The warnings and notes of a result are stored this way too,
/// since any front end may have written the file that the program reports on.
pub fn as_flags(mentions: &[Mention]) -> String {
    let flag = |Mention { option, value }: &Mention| {
        let name =
            if *option == Opt::Output { "-o".into() } else { format!("--{}", option.name()) };
        match value {
            Some(value) if value.starts_with('-') => format!("{name}={}", shell_word(value)),
            Some(value) => format!("{name} {}", shell_word(value)),
            None => name,
        }
    };
    mentions.iter().map(flag).collect::<Vec<_>>().join(" ")
}
