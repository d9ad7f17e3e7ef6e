//! Batches, checkpoints and shards all give the result and the outcomes of one run.

use std::num::NonZeroU64;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use ionsight::{Campaign, CampaignOptions, ErrorKind, Faults, Monitor, Settings};

use crate::common::succeed;
use crate::{PIPE, Scratch};

/// Runs the pipeline in batches of 14 injections, and cancels it once `stop` are done. Gives the
/// result, and the injections that a checkpoint supplied.
fn attempt(scratch: &Scratch, faults: &Faults, seed: u64, stop: u64) -> (Option<Campaign>, u64) {
    let netlist = ionsight::read(&["tests/campaign/pipe.v"], &Default::default()).unwrap();
    let (mut settings, mut options) = (Settings::default(), CampaignOptions::default());
    (settings.workload.vcd, settings.seed) = (Some("tests/campaign/pipe.vcd".into()), seed);
    (options.faults, options.batch) = (faults.clone(), NonZeroU64::new(14));
    [options.outcomes, options.checkpoint] =
        ["o.csv", "saved"].map(|name| Some(scratch.0.path().join(name)));
    let (monitor, resumed) = (Arc::new(OnceLock::<Monitor>::new()), Arc::new(AtomicU64::new(0)));
    let heard = (monitor.clone(), resumed.clone());
    settings.monitor = Monitor::new(move |at| {
        heard.1.fetch_max(at.resumed, Relaxed);
        if at.unit == "injections" && at.done >= stop {
            heard.0.get().unwrap().cancel();
        }
    });
    monitor.set(settings.monitor.clone()).unwrap();
    let result = ionsight::campaign(&netlist, &settings, &options);
    assert!(result.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Cancelled));
    (result.ok(), resumed.load(Relaxed))
}

#[test]
fn a_run_goes_on_from_its_own_checkpoint_and_from_no_other() {
    for (faults, flags) in
        [(Faults::Exhaustive, "--exhaustive"), (Faults::Sample(70), "--injections 70")]
    {
        let scratch = Scratch::new();
        let plain = PIPE.replace("--alarm alarm", flags);
        let whole: Campaign =
            serde_json::from_value(scratch.json(&format!("{plain} --outcomes @/whole.csv")))
                .unwrap();
        let finish = |resumed| {
            assert_eq!(attempt(&scratch, &faults, 1, u64::MAX), (Some(whole.clone()), resumed));
            assert_eq!(scratch.read("o.csv"), scratch.read("whole.csv"));
            assert_eq!(scratch.0.path().read_dir().unwrap().count(), 2);
        };
        assert_eq!(attempt(&scratch, &faults, 1, 14), (None, 0));
        assert!(!scratch.0.path().join("o.csv").exists());
        assert_eq!(attempt(&scratch, &faults, 1, 42), (None, 14));
        // A kill can leave rows that the checkpoint does not count.
        scratch.write("saved.csv", scratch.read("saved.csv") + &"half a row".repeat(999));
        finish(42);

        attempt(&scratch, &faults, 2, 28);
        finish(0);
        for (file, old, new) in
            [("saved", "\"batches\":2", "\"batches\":3"), ("saved.csv", "no", "on")]
        {
            attempt(&scratch, &faults, 1, 28);
            scratch.write(file, scratch.read(file).replace(old, new));
            finish(0);
        }
    }
}

#[test]
fn shards_merge_into_the_bytes_of_one_run() {
    let scratch = Scratch::new();
    scratch.write("list.csv", "site,cycle\ncopy,7\ndriver,1\n");
    let rates = "--tech docs/technology.toml --flux 10/cm2/h";
    for faults in ["--exhaustive", "--injections 50", "--inject @/list.csv"] {
        let run = format!("{PIPE} {rates} {faults}");
        let whole = scratch.succeed(&format!("{run} --format json --outcomes @/whole.csv"));
        for at in 1..=3 {
            scratch.succeed(&format!("{run} --shard {at}/3 -o @/{at}.json --outcomes @/{at}.csv"));
        }
        let merge = "merge @/3.json @/1.json @/2.json --format json --outcomes @/joined.csv";
        assert_eq!(scratch.succeed(merge), whole);
        assert_eq!(scratch.read("joined.csv"), scratch.read("whole.csv"));
    }
    scratch.refuses("merge @/1.json @/2.json", &["shard 3 of 3 is missing", "repeat `campaign`"]);
    scratch.refuses(
        "merge @/1.json tests/stored/shard-1-first.json",
        &["the command is analyze, not campaign"],
    );
    scratch.write("2.csv", "site,cycle\n");
    scratch.refuses(
        "merge @/1.json @/2.json @/3.json --outcomes @/joined.csv",
        &["2.csv, are not as it wrote them"],
    );
    scratch.succeed(&format!(
        "{PIPE} {rates} --inject @/list.csv --start zero --shard 3/3 -o @/3.json --outcomes @/3.csv"
    ));
    scratch.refuses("merge @/1.json @/2.json @/3.json", &["campaign.start is zero, not initial"]);
}

#[test]
fn the_stored_shards_give_the_stored_result() {
    let shards = [2, 1].map(|index| format!("tests/stored/campaign-shard-1-{index}.json"));
    let merged = succeed(&["merge", &shards[0], &shards[1], "--format", "json"]);
    let stored = Campaign::read("tests/stored/campaign-1.json").unwrap();
    assert_eq!(serde_json::from_str::<Campaign>(&merged).unwrap(), stored);
}

#[test]
fn a_submitted_campaign_has_its_shards_write_outcomes_for_the_merge() {
    let scratch = Scratch::new();
    let submit = format!(
        "submit --shards 2 --dry-run -- {PIPE} --sites registers,gates -o @/r.json --outcomes @/o.csv"
    );
    let scripts = scratch.succeed(&submit);
    let lines: Vec<_> = scripts.lines().filter(|line| line.starts_with("exec ")).collect();
    let has = |line: &str, parts: [&str; 3]| parts.iter().all(|part| line.contains(part));
    assert!(
        has(
            lines[0],
            [" campaign --no-config", "/outcomes-\"$SLURM", "--sites=registers --sites=gates"]
        ),
        "{scripts}"
    );
    assert!(
        has(lines[1], [" merge --no-config", "--outcomes=", "/o.csv"])
            && !lines[0].contains("/o.csv"),
        "{scripts}"
    );
    scratch.refuses(&format!("{submit} --observe nothing"), &["matches no output"]);
}
