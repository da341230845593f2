//! No command replaces or deletes a file that netsim did not write.

use std::fs;

use crate::scratch::Scratch;

const SWEEP: &str = "sweep house.json --vary zones.hall.volume=20,30";

/// Each looks like the result of its name, to a glance at its first line.
const LOOK_ALIKES: [(&str, &str); 12] = [
    ("zones.csv", "elapsed (s),converged,hall: pressure (Pa)\n0,1,2\n"),
    ("links.csv", ""),
    ("controls.csv", "elapsed (s),fan\n0,0.5\n200000,1\n"),
    ("species.csv", "time,elapsed (s),CO2\n"),
    ("summary.json", "{\n  \"name\": \"mine\", \"unconverged_steps\": 0}"),
    ("report.html", "<p>Like <meta name=\"generator\" content=\"netsim\">"),
    ("results.csv", "case,status,remark\n1,ok,mine\n"),
    ("results.parquet", "PAR1 and then my own PAR1"),
    ("study.json", "{\"unconverged_cases\": \"none\"}"),
    ("cp.csv", "wind direction (deg),north: cp\n0,0.6\n"),
    ("room-hall.svg", "<svg/>"),
    (".netsim-study-notes", "mine"),
];

#[test]
fn a_schedule_named_like_a_series_survives_a_run_into_its_folder() {
    let scratch = Scratch::new();
    let (name, table) = LOOK_ALIKES[2];
    scratch.write(name, table);
    scratch.write(
        "m.json",
        r#"{"format": 1, "schedules": {"f": {"file": "controls.csv"}}, "zones": {"r": {"volume": 50}}, "links":
            {"a": {"from": "outdoors", "to": "r", "opening": "f", "element": {"type": "orifice", "area": 0.01}}}}"#,
    );
    for _ in 0..2 {
        scratch.ok("solve m.json --out .");
        assert_eq!(scratch.read(name), table);
    }
}

#[test]
fn a_look_alike_stays_and_stops_only_the_command_that_needs_its_name() {
    let parquet = format!("{SWEEP} --format parquet");
    let commands = [
        ("solve house.json", &["summary.json", "report.html", "zones.csv"][..]),
        (SWEEP, &["study.json", "report.html", "results.csv"]),
        (&parquet, &["study.json", "report.html", "results.parquet"]),
        ("cp house.json", &["cp.csv"]),
    ];
    let scratch = Scratch::new();
    for (number, (command, needs)) in commands.into_iter().enumerate() {
        let (needed, others): (Vec<_>, Vec<_>) =
            LOOK_ALIKES.into_iter().partition(|file| needs.contains(&file.0));
        let (line, place) = (format!("{command} --out {number}"), |name: &str| format!("{number}/{name}"));
        fs::create_dir(scratch.path(&number.to_string())).unwrap();
        others.iter().for_each(|(name, text)| scratch.write(&place(name), text));
        for (name, text) in needed {
            scratch.write(&place(name), text);
            assert!(scratch.refused(&line).contains(name), "{line}");
            assert_eq!(scratch.read(&place(name)), text);
            fs::remove_file(scratch.path(&place(name))).unwrap();
        }
        scratch.ok(&line);
        scratch.ok(&line);
        others.iter().for_each(|(name, text)| assert_eq!(&scratch.read(&place(name)), text, "{line}"));
    }
}

#[test]
fn a_result_that_was_edited_is_the_users() {
    let scratch = Scratch::new();
    scratch.ok("solve house.json --series all");
    let edited = scratch.read("house.results/links.csv").replace("\n0,1,", "\n0,0,");
    scratch.write("house.results/links.csv", &edited);
    assert!(scratch.refused("solve house.json --series all").contains("links.csv"));
    scratch.ok("solve house.json");
    assert_eq!(scratch.read("house.results/links.csv"), edited);
}

#[test]
fn a_run_does_not_replace_or_remove_a_result_that_it_reads() {
    let scratch = Scratch::new();
    scratch.ok("solve house.json --duration 1h --step 30min --out .");
    let zones = scratch.read("zones.csv");
    scratch.edit_house(|house| {
        house["schedules"]["before"] =
            serde_json::json!({"file": "zones.csv", "column": "hall: temperature (C)"})
    });
    for series in ["zones", "none"] {
        assert!(
            scratch.refused(&format!("solve house.json --out . --series {series}")).contains("reads this")
        );
    }
    assert_eq!(scratch.read("zones.csv"), zones);
}

#[test]
fn commands_that_share_a_folder_leave_each_others_results() {
    let scratch = Scratch::new();
    scratch.ok("solve house.json");
    scratch.ok("cp house.json");
    scratch.ok("solve house.json --series none");
    scratch.ok("cp house.json");
    assert!(scratch.files("house.results").keys().eq(["cp.csv", "cp.svg", "report.html", "summary.json"]));
    assert!(scratch.refused(&format!("{SWEEP} --out house.results")).contains("`netsim solve`"));
}

#[cfg(unix)]
#[test]
fn a_link_is_the_users_wherever_it_leads() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("house.results")).unwrap();
    std::os::unix::fs::symlink("nowhere", scratch.path("house.results/zones.csv")).unwrap();
    assert!(scratch.refused("solve house.json").contains("zones.csv"));
}

/// A copy of a folder that netsim 0.1.0 wrote.
fn released(scratch: &Scratch, name: &str) {
    fs::create_dir(scratch.path(name)).unwrap();
    for file in fs::read_dir(format!("tests/suite/released/folders/{name}")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), scratch.path(name).join(file.file_name())).unwrap();
    }
}

#[test]
fn folders_of_the_first_release_are_replaced_whole() {
    let scratch = Scratch::new();
    for (folder, command, files) in [
        ("solve", "solve house.json --series none", &["report.html", "summary.json"][..]),
        ("solve-ip", "solve house.json --series none", &["report.html", "summary.json"]),
        ("sweep", SWEEP, &["report.html", "results.csv", "study.json"]),
        ("sweep-parquet", SWEEP, &["report.html", "results.csv", "study.json"]),
        ("cp", "cp house.json", &["cp.csv", "cp.svg"]),
    ] {
        released(&scratch, folder);
        scratch.ok(&format!("{command} --out {folder}"));
        assert!(scratch.files(folder).keys().eq(files), "{folder}: {:?}", scratch.files(folder).keys());
    }
}

#[test]
fn the_users_tables_stay_in_a_folder_of_the_first_release() {
    let scratch = Scratch::new();
    released(&scratch, "solve");
    let longer = scratch.read("solve/links.csv");
    let longer = format!("{longer}{}\n", longer.lines().last().unwrap());
    let own = [("links.csv", longer.as_str()), LOOK_ALIKES[2], LOOK_ALIKES[3], LOOK_ALIKES[10]];
    own.iter().for_each(|(name, text)| scratch.write(&format!("solve/{name}"), text));
    scratch.ok("solve house.json --out solve");
    own.iter().for_each(|(name, text)| assert_eq!(&scratch.read(&format!("solve/{name}")), text));
}
