//! Shards, their merge, and the job scripts. `.ci/check_slurm.py` runs the scripts on Slurm.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{ionsight, refusal, succeed};
use serde_json::Value;
use sha2::{Digest, Sha256};

const MAPPED: &str = "netlists/mapped.v --liberty netlists/mapped.lib --method sampled";

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// A chain of gates that each take one more input.
    fn chain(&self, inputs: usize) -> String {
        let gate =
            |i: usize| format!("INPUT(x{i})\nn{i} = {}(n{}, x{i})\n", ["OR", "XOR"][i % 2], i - 1);
        let gates: String = (1..inputs).map(gate).collect();
        self.file("chain.bench", format!("INPUT(n0)\nOUTPUT(n{})\n{gates}", inputs - 1))
    }

    fn shard(&self, name: &str, flags: &str, part: &str) -> String {
        let path = self.path(name);
        succeed(&[&["analyze", "--shard", part, "-o", &path], &words(flags)[..]].concat());
        path
    }

    /// Every shard of a run, the last one first, each on another number of threads.
    fn shards(&self, flags: &str, count: usize) -> Vec<String> {
        let shard = |index| {
            let flags = format!("{flags} --threads {}", 1 + index % 3);
            self.shard(&format!("{index}.json"), &flags, &format!("{index}/{count}"))
        };
        (1..=count).rev().map(shard).collect()
    }
}

fn assert_merges(folder: &Folder, flags: &str, count: usize, reports: &[&str]) {
    let shards = folder.shards(flags, count).join(" ");
    for report in reports {
        let merged = succeed(&words(&format!("merge {shards} {report}")));
        let single = succeed(&words(&format!("analyze {flags} {report}")));
        assert_eq!(merged, single, "{flags} in {count} shards");
    }
}

#[test]
fn merged_shards_are_a_single_run() {
    let folder = Folder::new();
    let rates = format!("{MAPPED} --vectors 30001 --flux 1/cm2/h --sensitive-area 2um2");
    assert_merges(&folder, &rates, 3, &["--format json", "--format csv", "--worst 2"]);
    let json = ["--format json"];
    for (vectors, count) in [(1, 2), (4096, 1), (8193, 5), (70_000, 2)] {
        let flags = format!("{MAPPED} --strike 0to1 --seed 9 --vectors {vectors}");
        assert_merges(&folder, &flags, count, &json);
    }
    let chain = folder.chain(15);
    assert_merges(&folder, &format!("{chain} --method exhaustive"), 3, &json);
    assert_merges(&folder, "netlists/counter.v", 2, &json);
    let chain = folder.chain(60);
    assert_merges(&folder, &format!("{chain} --vectors 9000"), 2, &json);
}

#[test]
fn a_netlist_may_lie_elsewhere_for_each_shard() {
    let folder = Folder::new();
    let copy = folder.file("counter.v", include_str!("../netlists/counter.v"));
    let flags = "--method sampled --vectors 9000";
    let first = folder.shard("1.json", &format!("netlists/counter.v {flags}"), "1/2");
    let second = folder.shard("2.json", &format!("{copy} {flags}"), "2/2");
    let single = succeed(&words(&format!("analyze netlists/counter.v {flags}")));
    assert_eq!(succeed(&["merge", &second, &first]), single);
}

/// A shard after `change` to its header, with the checksum that ionsight would have given it.
fn rewritten(path: &str, change: impl Fn(&str) -> String) -> String {
    let text = fs::read_to_string(path).unwrap();
    let line = text.lines().nth(1).unwrap();
    let header = line.trim_start_matches("\"header\": ").trim_end_matches(',');
    let digest = |text: &str| Sha256::digest(text).iter().map(|b| format!("{b:02x}")).collect();
    let [old, new]: [String; 2] = [digest(header), digest(&change(header))];
    text.replace(header, &change(header)).replace(&old, &new)
}

#[test]
fn shards_that_do_not_make_a_run_are_refused() {
    let folder = Folder::new();
    let flags = format!("{MAPPED} --vectors 20000");
    let [third, second, first] = <[String; 3]>::try_from(folder.shards(&flags, 3)).unwrap();
    let expect = |files: &[&str], words: &str| {
        let message = refusal(&[&["merge"], files].concat());
        assert!(message.contains(words), "{message}");
    };
    expect(&[&first, &third], "shard 2 of 3 is missing");
    expect(&[&second], "shards 1, 3 of 3 are missing");
    expect(&[&first, &second, &third, &second], "shard 2/3 is repeated");
    expect(&[&first, &second, &third, "-o", &first], "is also an input");
    expect(&[&first, &folder.path("none.json")], "cannot read");

    let odd = |content: &str, words: &str| {
        expect(&[&first, &folder.file("odd.json", content), &third], &format!("odd.json {words}"));
    };
    let text = fs::read_to_string(&second).unwrap();
    for length in [0, 5, 40, text.len() / 2, text.len() - 2] {
        odd(&text[..length], "is cut short");
    }
    odd(&text.replace("\"rows\":[[", "\"rows\":[[1"), "was edited");
    odd(&text.replace("\"seed\":1", "\"seed\":2"), "was edited");
    odd(&text.replace("\"rows\":", "\"rows\""), "is damaged");
    odd(&text.replace("\"shard_format\": 1", "\"shard_format\": 7"), "has shard format 7");
    odd(include_str!("stored/analysis-1.json"), "is no shard");
    odd("INPUT(a)", "is no shard");

    let other = |flags: &str, part: &str, words: &str| {
        expect(&[&first, &folder.shard("other.json", flags, part), &third], words);
    };
    other(&flags, "2/4", "the number of shards is 4, not 3");
    other(&format!("{flags} --seed 2"), "2/3", "settings.seed is 2, not 1");
    other(&format!("{flags} --strike 1to0"), "2/3", "strike is 1to0, not both");
    other(&format!("{flags} --clock 1GHz"), "2/3", "settings.clock_hz.value is 1000000000.0");
    other(&format!("{flags} --cut below"), "2/3", "settings.reading is [\"--cut below\"]");
    other(&format!("{MAPPED} --vectors 20001"), "2/3", "vectors is 20001, not 20000");
    let changed = include_str!("../netlists/mapped.v").replace(".B(count[2])", ".B(count[1])");
    let changed = folder.file("changed.v", changed);
    other(&flags.replace("netlists/mapped.v", &changed), "2/3", "changed.v is SHA-256");

    let version = format!("\"{}\"", env!("CARGO_PKG_VERSION"));
    let newer = rewritten(&second, |header| header.replace(&version, "\"99.0.0\""));
    let newer = folder.file("newer.json", newer);
    expect(&[&first, &newer, &third], "the version of ionsight is 99.0.0");
    expect(&[&newer], "99.0.0 is newer");
}

#[test]
fn what_cannot_be_split_is_refused() {
    let folder = Folder::new();
    let chain = folder.chain(60);
    for (flags, hint) in [
        ("--shard 0/2 --vectors 9", "I from 1 to N"),
        ("--shard 3/2 --vectors 9", "I from 1 to N"),
        ("--shard 2 --vectors 9", "I from 1 to N"),
        ("--shard 1/2", "`--vectors "),
        ("--shard 1/2 --method sampled --precision 1%", "`--vectors "),
        ("--shard 1/2 --method symbolic", "drop `--shard`"),
        ("--shard 1/2 --method exhaustive", "too many to finish"),
        ("--shard 1/2 --vectors 9 --format csv", "written as JSON"),
    ] {
        let message = refusal(&words(&format!("analyze {chain} {flags}")));
        assert!(message.contains(hint), "{flags}: {message}");
    }
}

/// They give the result that the release which wrote them gave, whatever the defaults are now.
#[test]
fn stored_shards_still_merge() {
    let merge = "merge tests/stored/shard-1-second.json tests/stored/shard-1-first.json";
    let stored: Value =
        serde_json::from_str(include_str!("stored/analysis-1-merged.json")).unwrap();
    assert_eq!(common::json(&words(merge)), stored);
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_faulty_submission_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    let chain = folder.chain(60);
    for (own, command, hint) in [
        ("--shards 0", "analyze @ --vectors 9", "--shards"),
        ("--shards 2", "synth @", "only `analyze`"),
        ("--shards 2", "analyze @", "`--vectors "),
        ("--shards 2", "analyze @ --vector 9", "--vectors"),
        ("--shards 2", "analyze none.v --vectors 9", "no such file"),
        ("--shards 2", "analyze /dev/null --vectors 9", "is no file"),
        ("--shards 2", "analyze @ --vectors 9 -o -", "is no file"),
        ("--shards 2", "analyze @ --vectors 9 -o @", "also an input"),
        ("--shards 2", "analyze @ --vectors 9 -o none/x.json", "cannot write"),
        ("--shards 2", "analyze @ --vectors 9 --cut nothing", "nothing"),
        ("--shards 2", "analyze @ --vectors 9 --shard 1/2", "drop `--shard`"),
        ("--shards 2 --time soon", "analyze @ --vectors 9", "2:30:00"),
        ("--shards 2 --mem 4", "analyze @ --vectors 9", "--mem 2G"),
        ("--shards 2 --partition a\"b", "analyze @ --vectors 9", "without quotes"),
        ("--shards 2 --sbatch=--dep=afterok:1", "analyze @ --vectors 9", "cannot be passed"),
    ] {
        let line = format!("submit --dir {} {own} -- {command}", folder.path("shards"));
        let message = refusal(&words(&line.replace('@', &chain)));
        assert!(message.contains(hint), "{line}: {message}");
    }
    assert_eq!(files_in(folder.0.path()), [Path::new(&chain)]);
}

#[cfg(unix)]
#[test]
fn the_scripts_keep_names_as_text_and_run_only_what_is_missing() {
    let folder = Folder::new();
    let here = folder.0.path().join("it's $HOME");
    fs::create_dir(&here).unwrap();
    let netlist = "-a \"b\" $(touch x) `touch y` %a\\\r\n#SBATCH --é\n.v";
    let report = "r *;'$x%j.csv";
    fs::write(here.join(netlist), include_str!("../netlists/counter.v")).unwrap();
    let output = |arguments: &[&str]| {
        // Without Slurm, there are no earlier jobs.
        let done = ionsight().current_dir(&here).env("PATH", "").args(arguments).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        String::from_utf8(done.stdout).unwrap()
    };
    let analyze = [&words("analyze --method sampled --vectors 20000 --")[..], &[netlist]].concat();
    let scripts = || -> Vec<String> {
        let own = words("submit --shards 4 --throttle 2 --mem 1G --cpus 2 --dry-run -- analyze -o");
        let text = output(&[&own[..], &[report], &analyze[1..]].concat());
        text.split("#!").skip(1).map(|script| format!("#!{script}")).collect()
    };
    let bash = |script: &str, task: &str| {
        let mut bash = std::process::Command::new("bash");
        assert!(
            bash.args(["-c", script]).env("SLURM_ARRAY_TASK_ID", task).status().unwrap().success()
        );
    };
    let options = |script: &str| -> Vec<String> {
        let lines = script.lines().filter_map(|line| line.strip_prefix("#SBATCH "));
        lines.skip(2).map(str::to_owned).collect()
    };

    let [array, merge] = <[String; 2]>::try_from(scripts()).unwrap();
    let expected = ["--array=1-4%2", "--cpus-per-task=2", "--mem=1G"];
    assert_eq!(options(&array), expected);
    assert!(options(&merge)[0].starts_with("--dependency=afterany:"));
    assert_eq!(files_in(&here).len(), 1);

    ["2", "3"].into_iter().for_each(|task| bash(&array, task));
    assert_eq!(options(&scripts()[0])[0], "--array=1,4%2");
    let shards = files_in(&here.join(format!("{report}.shards"))).remove(0);
    fs::copy(shards.join("shard-2.json"), shards.join("shard-3.json")).unwrap();
    assert_eq!(options(&scripts()[0])[0], "--array=1,3-4%2");
    ["1", "3", "4"].into_iter().for_each(|task| bash(&array, task));
    let [merge] = <[String; 1]>::try_from(scripts()).unwrap();
    bash(&merge, "");
    let single = output(&[&words("analyze --format csv")[..], &analyze[1..]].concat());
    assert_eq!(fs::read_to_string(here.join(report)).unwrap(), single);
    assert_eq!(files_in(&here).len(), 3);

    fs::write(here.join(netlist), include_str!("../netlists/gates.v")).unwrap();
    assert_eq!(options(&scripts()[0])[0], "--array=1-4%2");
}

/// Stands in for Slurm's commands. It has every node drained, and arrays of at most nine tasks.
#[cfg(unix)]
const SLURM: &str = r#"#!/bin/sh
name=${0##*/}
[ $name = squeue ] && exit
[ $name = scontrol ] && echo 'MaxArraySize            = 10' && exit
echo "$name $* $SBATCH_ACCOUNT $SBATCH_ERROR $SBATCH_ARRAY_INX" >> "$CALLS"
case "$*" in
*--test-only*) echo 'Requested node configuration is not available' >&2; exit 1 ;;
*--array=1-10*) echo 'Invalid job array specification' >&2; exit 1 ;;
*--dependency*--partition=full*) echo 'Job violates accounting/QOS policy' >&2; exit 1 ;;
esac
echo 7
"#;

#[cfg(unix)]
#[test]
fn sbatch_gets_the_options_on_its_command_line_and_its_refusals_are_explained() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    for name in ["sbatch", "squeue", "scancel", "scontrol"] {
        fs::set_permissions(folder.file(name, SLURM), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let submit = |flags: &str| {
        let (calls, home) = (folder.file("calls", ""), folder.path("shards"));
        let line = format!("submit --dir {home} {flags} -- analyze netlists/counter.v");
        let variables = [("SBATCH_ACCOUNT", "kept"), ("SBATCH_ERROR", "lost"), ("CALLS", &calls)];
        let mut command = ionsight();
        command.env("PATH", folder.path("")).env("SBATCH_ARRAY_INX", "lost").envs(variables);
        let done = command.args(words(&line)).output().unwrap();
        let error = String::from_utf8(done.stderr).unwrap();
        (done.status.code().unwrap(), error, fs::read_to_string(calls).unwrap())
    };
    let (code, error, calls) = submit("--shards 9 --partition p --time 5 --mem 1G");
    assert_eq!((code, calls.lines().count()), (0, 2), "{error}");
    for call in calls.lines() {
        assert!(call.trim().ends_with("--partition=p --time=5 --mem=1G kept"), "{call}");
        assert!(call.contains(" --job-name=") && call.contains(" --output="), "{call}");
    }
    let (code, error, _) = submit("--shards 10");
    assert!(code == 2 && error.contains("MaxArraySize is 10, so give `--shards 9`"), "{error}");
    let (code, _, calls) = submit("--shards 2 --partition full");
    assert!(code == 2 && calls.contains("scancel --quiet 7"), "{calls}");
}
