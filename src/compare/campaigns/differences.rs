//! What differs between two campaigns besides their designs, and so may cause a change by itself.

use crate::Campaign;
use crate::base::units;
use crate::campaign::result::SiteKind;
use crate::compare::model::{
    SettingValue, by_content, environments_of, or_none, plain, quantity, set, technology,
    transients,
};

/// A line for each difference, as in `the alarms: none in the old, trap in the new`.
pub fn differences([old, new]: [&Campaign; 2]) -> Vec<String> {
    let pairs = model(old, new).into_iter().zip(model(new, old));
    let lines = pairs.filter_map(|((what, old), (_, new))| {
        let [old, new] = old.against(new)?;
        Some(format!("{what}: {old} in the old, {new} in the new"))
    });
    lines.collect()
}

/// The settings of `campaign` that should be those of the `other`.
fn model(campaign: &Campaign, other: &Campaign) -> Vec<(&'static str, SettingValue)> {
    let Campaign { settings, observation, files, .. } = campaign;
    let file = |path: &String| {
        let file = files.iter().find(|file| file.path == *path);
        file.map_or_else(|| plain(path), |file| by_content(path, &file.sha256))
    };
    let names = |names: &[String]| set(names.iter().map(plain));
    let streams = observation
        .streams
        .iter()
        .flat_map(|stream| stream.data.iter().map(|bit| plain(format!("{bit}={}", stream.strobe))));
    let held = settings.held.iter().map(|held| plain(format!("{}={}", held.net, held.value)));
    let mut model = vec![
        ("the trace", file(&settings.vcd)),
        ("the trace's scope", or_none(settings.scope.as_ref().map(plain))),
        ("the cycles", plain(campaign.cycles)),
        ("the images", set(settings.memory.iter().map(|(_, image)| file(image)))),
        ("the observed ports", names(&observation.ports)),
        ("the streams", set(streams)),
        ("the alarms", names(&observation.alarms)),
        ("the kinds of site", set(settings.sites.iter().map(plain))),
        ("the list of injections", or_none(settings.inject.as_ref().map(file))),
        (
            "the reach",
            or_none(settings.placement.as_ref().map(|it| plain(format!("{} um", it.reach_um)))),
        ),
        ("the copies", names(&[&settings.copies[..], &settings.not_copies].concat())),
        ("the start", plain(settings.start)),
        ("the holds", set(held)),
        ("the reading", names(&settings.reading)),
        ("the rates", plain(if campaign.summary.fit.is_some() { "known" } else { "none" })),
    ];
    if [campaign, other].iter().all(|of| of.settings.sites.contains(&SiteKind::Gates)) {
        model.push(("the transients", transients(settings.timing.as_ref())));
    }
    if campaign.summary.fit.is_some() && other.summary.fit.is_some() {
        let others = other.settings.technology.as_ref();
        model.extend([
            ("the technology", technology(settings.technology.as_ref(), others)),
            ("the environments", environments_of(&settings.environments)),
            ("the sensitive area", quantity(&units::AREA, settings.sensitive_area_cm2)),
            ("the weight", plain(<&str>::from(settings.weight))),
        ]);
        if [campaign, other].iter().all(|of| of.settings.sites.contains(&SiteKind::Gates)) {
            model.extend([
                ("the strike", plain(settings.strike)),
                ("the clock", quantity(&units::FREQUENCY, Some(settings.clock_hz))),
                ("the pulse", quantity(&units::PULSE_TIME, Some(settings.pulse_s))),
                ("the latching window", quantity(&units::PULSE_TIME, settings.latch_window_s)),
            ]);
        }
    }
    model
}
