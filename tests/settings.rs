//! The settings file, through the real binary.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

const DESIGN: &str = "liberty = 'lib/cells.lib'\ntop = 'timer'\n";
const TEAM: &str = "liberty = 'lib/cells.lib'\ntop = 'timer'\ntech = 'lib/process.toml'\n\
                    flux = '0.1/cm2/h'\nclock = '250MHz'\nweight = 'area'\ncycles = 100\n\
                    hold = { run = 1 }\n";

/// A folder with a settings file, `lib`, and a netlist in `rtl`.
struct Project(tempfile::TempDir);

impl Project {
    fn new(settings: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        for (from, to) in [
            ("netlists/mapped.lib", "lib/cells.lib"),
            ("docs/technology.toml", "lib/process.toml"),
            ("netlists/mapped.v", "rtl/timer.v"),
        ] {
            project.write(to, fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(from)).unwrap());
        }
        project.write("ionsight.toml", settings);
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn command(&self, folder: &str, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ionsight"));
        command.current_dir(self.path(folder)).env_remove("IONSIGHT_NO_CONFIG");
        command.args(line.split_whitespace());
        command
    }

    /// The standard output and error of a run in `folder`, which ends with `code`.
    fn run_in(&self, folder: &str, line: &str, code: i32) -> [String; 2] {
        let output = self.command(folder, line).output().unwrap();
        let texts = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}: {}", texts[1]);
        texts
    }

    fn run(&self, line: &str) -> [String; 2] {
        self.run_in("rtl", line, 0)
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json"))[0]).unwrap()
    }

    fn refusal(&self, line: &str) -> String {
        let [stdout, stderr] = self.run_in("rtl", line, 2);
        assert_eq!(stdout, "");
        stderr
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in:\n{text}"));
}

/// Takes the record of the settings file out of a result.
fn record(result: &mut Value) -> Value {
    result["settings"].as_object_mut().unwrap().remove("settings_file").unwrap_or_default()
}

#[test]
fn the_stored_file_gives_the_result_of_its_flags() {
    let (project, root) = (Project::new(""), env!("CARGO_MANIFEST_DIR"));
    let analyze = |flags: &str| {
        let line = format!("analyze netlists/mapped.v --format json --cycles 2 {flags}");
        serde_json::from_str::<Value>(&project.run_in(root, &line, 0)[0]).unwrap()
    };
    let mut from_file = analyze("--config tests/stored/settings-1.toml");
    let from_flags = analyze(
        "--no-config --liberty tests/stored/../../netlists/mapped.lib --top timer --tech \
         tests/stored/../../docs/technology.toml --environment ground:300 --environment \
         beam:protons,60MeV,1e4/cm2/s --clock 250MHz --strike 0to1 --method sampled --vectors 4096 \
         --seed 7 --merge-copies --reset rst_n=0 --warm-up 2 --hold run=1 --probability \
         count[*]=25% --probability count[0]=0.75",
    );
    let record = record(&mut from_file);
    assert_eq!(from_file, from_flags);
    assert_eq!(record["path"], "tests/stored/settings-1.toml");
    assert_eq!(record["taken"].as_array().unwrap().len(), 14);
}

#[test]
fn the_library_applies_a_file_as_the_program_does() {
    let path = "tests/stored/settings-1.toml";
    let mut overrides = ionsight::config::Overrides::default();
    overrides.given.push(ionsight::Opt::Cycles.with(2));
    let (mut reading, mut settings) = (Default::default(), ionsight::Settings::default());
    settings.cycles = Some(ionsight::Cycles::new(2));
    let selection = ionsight::config::SettingsFile::read(path).unwrap().select(&overrides).unwrap();
    selection.apply(&mut reading, &mut settings).unwrap();
    let netlist = ionsight::read(&["netlists/mapped.v"], &reading).unwrap();
    let from_library = json!(ionsight::analyze(&netlist, &settings).unwrap());

    let line = format!("analyze netlists/mapped.v --format json --cycles 2 --config {path}");
    let [report, _] = Project::new("").run_in(env!("CARGO_MANIFEST_DIR"), &line, 0);
    assert_eq!(from_library, serde_json::from_str::<Value>(&report).unwrap());
}

#[test]
fn the_nearest_file_is_found_and_its_paths_start_from_it() {
    let project = Project::new(DESIGN);
    let mut result = project.json("analyze timer.v");
    assert_eq!(result["files"][1]["path"], "../lib/cells.lib");
    let sha256 = "9e19dc4f2426857bd6db72119fd842e877c99695211f40a549b7197b34b2fdc8";
    let expected = json!({"path": "../ionsight.toml", "sha256": sha256,
                          "taken": ["liberty", "top"], "overridden": [], "unused": []});
    assert_eq!(record(&mut result), expected);

    assert_has(&project.refusal("analyze timer.v --no-config"), &["--liberty"]);
    assert_has(&project.refusal("--no-config analyze timer.v"), &["--liberty"]);
    for (value, code) in [("1", 2), ("0", 0)] {
        let done = project.command("rtl", "cells").env("IONSIGHT_NO_CONFIG", value).output();
        assert_eq!(done.unwrap().status.code(), Some(code));
    }
    assert_has(&project.refusal("cells --config none.toml"), &["cannot read none.toml"]);

    project.write("rtl/ionsight.toml", "liberty = '../lib/cells.lib'\ntop = 'bits'");
    assert_eq!(project.json("analyze timer.v")["design"]["name"], "bits");
    let named = project.json("--config ../ionsight.toml analyze timer.v");
    assert_eq!(named["design"]["name"], "timer");
    project.write("rtl/ionsight.toml", "\n");
    assert_has(&project.refusal("cells"), &["--liberty"]);
    let empty = record(&mut project.json("analyze timer.v --liberty ../lib/cells.lib"));
    assert_eq!((&empty["path"], &empty["taken"]), (&json!("ionsight.toml"), &json!([])));
    assert_has(&project.refusal("--no-config cells --config x"), &["does not go with"]);
}

#[test]
fn a_flag_replaces_a_value_a_list_or_one_net() {
    let project = Project::new(
        "liberty = ['absent.lib', 'gone.lib']\nclock = '1GHz'\npulse = '100ps'\nmerge-copies = true\n\
         [hold]\nrun = 1\nrst_n = 1\n'count[0]' = 0\n",
    );
    let mut result = project.json(
        "analyze timer.v --liberty ../lib/cells.lib --clock 2MHz --hold run=0 \
         --probability count=0.25 --unset merge-copies",
    );
    let record = record(&mut result);
    assert_eq!(record["taken"], json!(["pulse", "hold"]));
    let overridden = json!(["liberty", "clock", "merge-copies", "hold.run", "hold.count[0]"]);
    assert_eq!(record["overridden"], overridden);
    let flags = "analyze timer.v --no-config --liberty ../lib/cells.lib --clock 2MHz --pulse 100ps \
                 --hold run=0 --hold rst_n=1 --probability count=0.25";
    assert_eq!(result, project.json(flags));
}

#[test]
fn a_typed_word_wins_on_the_sources_that_it_names_and_on_no_others() {
    let project = Project::new("");
    let design = "module m(input s1, s2, s10, input [1:0] a, output y, z);\n\
                  and (y, s1, s2, s10, a[0], a[1]); assign z = s2; endmodule";
    project.write("rtl/m.v", design);
    for (settings, flags, alike) in [
        ("hold = { 's*' = 1 }", "--hold s?=0", "--hold s1=0 --hold s2=0 --hold s10=1"),
        ("hold = { 's*' = 1 }", "--probability s1*=0.25", "--probability s1*=0.25 --hold s2=1"),
        ("hold = { a = 1 }", "--hold a[?]=0", "--hold a=0"),
        ("hold = { s2 = 1 }", "--hold z=0", "--hold s2=0"),
        ("probability = { a = 0.25 }", "--probability a[?]=0.75", "--probability a=0.75"),
    ] {
        project.write("ionsight.toml", settings);
        let mut result = project.json(&format!("analyze m.v {flags}"));
        record(&mut result);
        assert_eq!(result, project.json(&format!("analyze m.v --no-config {alike}")), "{flags}");
    }
}

#[test]
fn a_flag_replaces_the_keys_that_it_excludes() {
    let project = Project::new("");
    project.write("rtl/and.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n");
    let trace = "$scope module t $end\n$var wire 1 ! a $end\n$var wire 1 % b $end\n$upscope $end\n\
                 $enddefinitions $end\n#0\n0!\n1%\n#1\n1!\n#2\n0%\n";
    project.write("rtl/t.vcd", trace);
    for (settings, flags, overridden, unused) in [
        ("precision = '1%'", "--vectors 64", "precision", ""),
        ("vectors = 64", "--precision 5%", "vectors", ""),
        ("vectors = 64", "--method exhaustive", "vectors", ""),
        ("method = 'symbolic'", "--vectors 64", "method", ""),
        ("node-budget = 99", "--cycles 2", "node-budget", ""),
        ("saif = 'none.saif'", "--vcd t.vcd", "saif", ""),
        ("fst = 'none.fst'\nscope = 't'", "--method symbolic", "vcd", "scope"),
        ("warm-up = 3", "", "", "warm-up"),
        ("sensitive-area = '2um2'", "", "", "sensitive-area"),
    ] {
        project.write("ionsight.toml", settings);
        let record = record(&mut project.json(&format!("analyze and.bench {flags}")));
        for (list, key) in [("overridden", overridden), ("unused", unused), ("taken", "")] {
            assert_eq!(record[list], json!(Vec::from_iter(key.split_whitespace())), "{settings}");
        }
    }
}

#[test]
fn each_command_takes_the_keys_that_apply_and_says_so() {
    let project = Project::new(TEAM);
    for (line, taken) in [
        ("verify timer.v timer.v", "liberty, top;"),
        ("convert timer.v -o timer.blif", "liberty, top;"),
        ("cells INV", "liberty;"),
        ("check timer.v --allow *", "liberty, top, hold;"),
        ("model dose timer.v --level 0.1 --spread 0.05", "liberty, top;"),
        ("model fan-in --terms 4 --rank 3", "clock;"),
        ("model scrub --words 8 --data-bits 8 --cell-area 1um2 --period 1s", "flux;"),
        ("synth --expr a&b -o - --to bench", "liberty, clock;"),
        (
            "analyze timer.v --cycles 2 --format csv",
            "liberty, top, tech, flux, clock, weight, hold;",
        ),
    ] {
        let note = format!("note: settings from ../ionsight.toml: {taken}");
        assert_has(&project.run(line)[1], &[&note]);
    }
    for line in [
        "model dose --level 0.1 --spread 0.05",
        "model scrub --words 8 --data-bits 8 --cell-rate 1e-6/h --period 1s",
    ] {
        assert_eq!(project.run(line), project.run(&format!("{line} --no-config")));
    }
    let all = json!(["liberty", "top", "tech", "flux", "clock", "weight", "hold"]);
    assert_eq!(record(&mut project.json("explain below timer.v --cycles 2"))["taken"], all);
    let hardened = record(&mut project.json("harden timer.v -o hard.v --effort 0.01"));
    assert_eq!((&hardened["taken"], &hardened["unused"]), (&all, &json!(["cycles"])));
    let synth = |flags| record(&mut project.json(&format!("synth --expr a&b {flags}")));
    assert_eq!(synth("")["unused"], json!(["top", "cycles", "hold"]));
    assert_eq!(synth("--unset liberty")["taken"], json!(["clock"]));

    project.write("ionsight.toml", "environment = 'ground'");
    let rate = "model rate --onset 2MeV --width 20MeV --shape 1 --saturation 1e-14cm2";
    assert_eq!(project.json(rate), project.json(&format!("{rate} --environment ground")));
}

#[test]
fn a_text_report_has_a_line_for_the_file() {
    let project = Project::new(&format!("{DESIGN}clock = '1GHz'\nwarm-up = 1"));
    for (line, taken, unused) in [
        ("analyze timer.v", "liberty, top", "warm-up"),
        ("explain below timer.v", "liberty, top", "warm-up"),
        ("harden timer.v -o hard.v --effort 0.01", "liberty, top", "warm-up"),
        ("synth --expr a&b", "liberty", "top, warm-up"),
    ] {
        let [report, messages] = project.run(&format!("{line} --clock 1MHz"));
        let text =
            format!("../ionsight.toml: {taken}; flags override clock; not used here: {unused}");
        assert_has(&report, &[&format!("\nConfig  {text}\n")]);
        assert!(!messages.contains("ionsight.toml"), "{messages}");
    }
}

#[test]
fn a_fault_in_the_file_is_shown_at_its_line() {
    let project = Project::new("");
    for (line, cause, remedy) in [
        ("libery = 'a'", "unknown key `libery`", "did you mean `liberty`?"),
        ("black_box = 'a'", "unknown key", "did you mean `black-box`?"),
        ("output = 'a'", "unknown key", "ionsight analyze --help"),
        ("[reading]\ntop = 'a'", "unknown key `reading`", "in no section"),
        ("clock = 100", "`100` is no value for `clock`", "MHz"),
        ("clock = 100MHz", "not valid TOML", "quotes"),
        ("strike = 'up'", "`up` is no value", "1to0, 0to1, both"),
        ("vectors = 1e6", "`1e6` is no value", "a whole number"),
        ("seed = -1", "`-1` is no value", "a whole number"),
        ("top = ''", "no value for `top`", "give a value"),
        ("tech = \"lib\\tech.toml\"", "no value for `tech`", "backslash"),
        ("top = ['a', 'b']", "`top` takes no array", "give one value"),
        ("merge-copies = 'yes'", "takes no string", "true or false"),
        ("hold = { run = 2 }", "`run=2` is no value for `hold`", "NET=0 or NET=1"),
        ("hold.u1.run = 1", "`u1` has no value", "in quotes"),
        ("hold = { clock = '1MHz' }", "stands in the table `hold`", "move it above"),
        ("version = 2", "version 2", "up to version 1"),
        ("vectors = 9\nprecision = '1%'", "`precision` does not go with", "`--unset vectors`"),
    ] {
        project.write("ionsight.toml", format!("# Ours.\n{line}\n"));
        assert_has(&project.refusal("analyze timer.v"), &["../ionsight.toml:2:", cause, remedy]);
    }
    // Help, and a command that takes no key, work beside a faulty file.
    project.write("ionsight.toml", "what?");
    project.run("analyze --help");
    let model = "model tmr --node-rate 1e-6/h --recovery 1h --mission 1y";
    project.run(model);
    for flags in ["-o ../lib/cells.lib", "--config ../ionsight.toml"] {
        assert_has(&project.refusal(&format!("{model} {flags}")), &["../ionsight.toml:1:"]);
    }
}

#[test]
fn an_error_that_a_key_caused_points_at_it() {
    let project = Project::new("");
    for (line, cause, key) in [
        ("hold = { run = 1, scan_en = 0 }", "`scan_en` matches no source", "hold"),
        ("top = 'chip'", "there is no module `chip`", "top"),
        ("cut = ['ring']", "`ring`", "cut"),
        ("tech = 'lib/none.toml'", "cannot read ../lib/none.toml", "tech"),
        ("vectors = 0", "the number of vectors", "vectors"),
    ] {
        project.write("ionsight.toml", format!("liberty = 'lib/cells.lib'\n{line}\n"));
        let unset = format!("--unset {key}");
        assert_has(&project.refusal("analyze timer.v"), &[cause, "../ionsight.toml:2:", &unset]);
        project.run(&format!("analyze timer.v {unset}"));
    }
    project.write("ionsight.toml", TEAM);
    let typed = project.refusal("analyze timer.v --hold scan_en=0");
    assert!(typed.contains("note: settings from") && !typed.contains("ionsight.toml:8"), "{typed}");
}

#[test]
fn no_output_replaces_the_file_or_one_that_it_names() {
    let settings = format!("{DESIGN}tech = 'lib/process.toml'\nenvironment = 'orbit.csv:protons'");
    let project = Project::new(&settings);
    project.write("orbit.csv", "kept");
    for name in ["ionsight.toml", "lib/process.toml", "orbit.csv"] {
        let before = fs::read(project.path(name)).unwrap();
        for line in ["cells -o", "convert timer.v --to blif -o", "merge shard.json -o"] {
            let refusal = project.refusal(&format!("{line} ../{name}"));
            assert_has(&refusal, &["is the settings file, or a file that it names"]);
        }
        assert_eq!(fs::read(project.path(name)).unwrap(), before);
    }
}

#[test]
fn shards_merge_by_their_settings_wherever_those_came_from() {
    let settings = format!("{DESIGN}method = 'sampled'\nvectors = 8192\nseed = 3\n");
    let project = Project::new(&settings);
    let whole = project.json("analyze timer.v");
    project.run("analyze timer.v --shard 1/2 -o 1.json");
    project.write("ionsight.toml", format!("# A remark.\n{settings}"));
    project.run_in("", "analyze rtl/timer.v --shard 2/2 -o rtl/2.json", 0);
    assert_eq!(project.json("merge 2.json 1.json"), whole);
    project.write("ionsight.toml", settings.replace("seed = 3", "seed = 4"));
    project.run("analyze timer.v --shard 2/2 -o 2.json");
    assert_has(&project.refusal("merge 1.json 2.json"), &["settings.seed is 4, not 3"]);
}

#[cfg(unix)]
#[test]
fn submitted_jobs_keep_the_settings_of_their_submission() {
    let project =
        Project::new(&format!("{DESIGN}method = 'sampled'\nvectors = 8192\nhold.'r*' = 1"));
    // The typed probability wins over the file's hold only if the job knows which is which.
    let whole = project.json("analyze timer.v --probability ru?=0.25");
    let submit =
        "submit --shards 2 --dry-run -- analyze timer.v --probability ru?=0.25 -o all.json";
    let [scripts, note] = project.run(submit);
    assert_has(&note, &["note: settings from ../ionsight.toml"]);
    fs::rename(project.path("ionsight.toml"), project.path("team.toml")).unwrap();
    for named in [
        format!("{submit} --config ../team.toml"),
        submit.replace("--dry-run", "--config ../team.toml --dry-run"),
    ] {
        assert_eq!(project.run(&named)[0].replace("team.toml", "ionsight.toml"), scripts);
    }

    project.write("ionsight.toml", "seed = 5\ntop = 'bits'");
    let (array, merge) = scripts.split_at(scripts.rfind("#!").unwrap());
    for (script, task) in [(array, "1"), (array, "2"), (merge, "")] {
        let mut job = Command::new("bash");
        job.args(["-c", script]).current_dir(project.path("lib")).env("SLURM_ARRAY_TASK_ID", task);
        let output = job.env_remove("IONSIGHT_NO_CONFIG").output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    let merged = fs::read(project.path("rtl/all.json")).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&merged).unwrap(), whole);
}

#[test]
fn images_and_described_macros_reach_a_run_and_its_jobs() {
    let project = Project::new(
        "vcd = 'run.vcd'\nmemory = { ram = 'a=b/program.hex' }
         [[macro]]\ncell = 'sram_*'
         [[macro.port]]\nclock = 'CK'\nselect = '!csb0'\nwrite = '!web0'\naddress = 'addr0'
         data-in = 'din0'\ndata-out = 'dout0'\non-write = 'hold'",
    );
    let sample = |ending| fs::read_to_string(format!("netlists/tiny_cpu.{ending}")).unwrap();
    project.write("rtl/chip.v", sample("v").replace("clk0", "CK"));
    project.write("run.vcd", sample("vcd"));
    project.write("a=b/program.hex", sample("hex"));
    project.write("rtl/other.hex", "ff");
    let run = "campaign chip.v --injections 64";
    let whole = project.json(run);
    assert_has(&project.refusal(&format!("{run} --unset macro")), &["has no memory model"]);
    assert_has(
        &project.refusal(&format!("{run} --memory ram=other.hex")),
        &["in cycle", "other.hex"],
    );
    let over_image = format!("{run} --format text -o ../a=b/program.hex");
    assert_has(&project.refusal(&over_image), &["is also an input"]);

    let [scripts, _] = project.run(&format!("submit --shards 1 --dry-run -- {run} -o all.json"));
    fs::remove_file(project.path("ionsight.toml")).unwrap();
    let (array, merge) = scripts.split_at(scripts.rfind("#!").unwrap());
    for script in [array, merge] {
        let mut job = Command::new("bash");
        let output = job.args(["-c", script]).env("SLURM_ARRAY_TASK_ID", "1").output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    let merged = fs::read(project.path("rtl/all.json")).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&merged).unwrap()["classes"], whole["classes"]);
}
