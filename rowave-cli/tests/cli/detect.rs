use std::io::Write;

use crate::{Desk, rows, share};

#[test]
fn planted_events_are_found_and_counted() {
    let desk = Desk::with_survey();
    let run = desk.ok("detect curves.csv --preset paper");
    let (results, truth) = (rows(&run.stdout), rows(&desk.read("truth.csv")));
    let contract = "id,band,status,n_obs,n_dropped,llr,lpr,sigma,log10_p,log10_q,screened,vetoed,candidate,cusum,dv,p_event,t_peak,amplitude,duration";
    assert!(run.stdout.starts_with(contract));
    assert!(share(&results, &truth, ("label", "event"), "candidate") > 0.5);
    assert_eq!(share(&results, &truth, ("label", "quiet"), "screened"), 0.0);
    let candidates = results.iter().filter(|row| row["candidate"] == "true").count();
    assert!(run.stderr.contains(&format!("candidates  {candidates}\n")), "{}", run.stderr);
}

#[test]
fn threads_gzip_and_standard_input_change_nothing() {
    let desk = Desk::with_survey();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(desk.read("curves.csv").as_bytes()).unwrap();
    desk.write("deep/er/curves.csv.gz", gzip.finish().unwrap());

    let expected = desk.ok("detect curves.csv --threads 1").stdout;
    assert_eq!(desk.ok("detect deep --threads 3").stdout, expected);
    let piped = desk
        .command("detect -")
        .stdin(std::fs::File::open(desk.path("curves.csv")).unwrap())
        .output()
        .unwrap();
    assert_eq!(piped.stdout, expected.as_bytes());
    assert_eq!(
        desk.ok("simulate --nulls 40 --events 30 --variables 30 --seed 1 --threads 3").stdout,
        desk.read("curves.csv")
    );
}

#[test]
fn unfit_curves_get_a_row_and_missing_values_are_counted() {
    let desk = Desk::new();
    let row = |i: usize| {
        format!(
            "flat,{i},17\ninstant,5,{i}\nholes,{},{}\n",
            i / 2,
            ["nan", "99.999", "-99"].get(i).unwrap_or(&&*i.to_string())
        )
    };
    desk.write("a.csv", format!("id,time,mag\nshort,1,2\n{}", (0..20).map(row).collect::<String>()));
    let run = desk.ok("detect a.csv");
    let found: Vec<String> = rows(&run.stdout)
        .iter()
        .map(|r| format!("{} {} {} {}", r["id"], r["status"], r["n_obs"], r["n_dropped"]))
        .collect();
    assert_eq!(
        found,
        ["short too few points 1 0", "flat constant 20 0", "instant no time span 20 0", "holes ok 17 3"]
    );
    assert!(
        run.stderr.contains("3 curves (1 too few points, 1 constant, 1 no time span)")
            && run.stderr.contains("3 missing")
    );
}

#[test]
fn a_malformed_file_is_named_with_line_and_cause_and_leaves_no_output() {
    let desk = Desk::new();
    desk.write("bad.csv", "time,mag\n1,17.0\n2,17.1\n3,1x.2\n");
    desk.fails("detect bad.csv --out out.csv", "bad.csv, line 4: `1x.2` in column `mag` is not a number");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 1);
    desk.write("lc.csv", "epoch,m,dm\n1,17.0,0.1\n");
    desk.fails(
        "detect lc.csv",
        "lc.csv: no time column (it has: epoch, m, dm). Name one with --time-column.",
    );
    desk.fails("detect absent.csv", "absent.csv");
    desk.fails("detect lc.csv --out lc.csv", "would be overwritten");
    desk.fails("detect lc.csv --report lc.csv", "must end in .html");
    desk.fails("simulate --nulls 1 --cadence-from lc.csv --truth lc.csv", "would be overwritten");
    desk.fails("train --cadence-from lc.csv --out lc.csv", "would be overwritten");
}

#[test]
fn wrong_flag_values_say_what_is_right() {
    let desk = Desk::new();
    for (flags, message) in [
        ("--wavelet sym99", "sym2 to sym10"),
        ("--procedure sidak", "holm, bonferroni"),
        ("--fdr 2", "at most 1"),
        ("--fdr nan", "finite"),
        ("--grid-size 1000", "power of two"),
        ("--noise gaussian --dof 3", "no degrees of freedom"),
        ("--out results.xlsx", "must end in"),
    ] {
        desk.fails(&format!("detect . {flags}"), message);
    }
}

#[test]
fn each_flag_of_the_method_changes_the_statistic() {
    let desk = Desk::new();
    desk.ok("simulate --events 1 --out a.csv");
    let flags = [
        "",
        "--wavelet haar",
        "--noise gaussian",
        "--dof 3",
        "--dof estimate",
        "--tau 1",
        "--grid-size 512",
        "--basis-size 64",
        "--trend-size 4",
        "--algorithm plain",
    ];
    let llr = |flags: &&str| {
        rows(&desk.ok(&format!("detect a.csv --preset paper {flags}")).stdout)[0]["llr"].clone()
    };
    assert_eq!(flags.iter().map(llr).collect::<std::collections::HashSet<_>>().len(), flags.len());
}

#[test]
#[cfg(unix)]
#[ignore = "needs ../shared"]
fn the_papers_screen_keeps_its_known_share_of_real_events() {
    let desk = Desk::with_shared();
    let (results, labels) = (
        rows(&desk.ok("detect shared/corpus/curves --preset paper").stdout),
        rows(&desk.read("shared/corpus/labels.csv")),
    );
    assert_eq!(results.len(), 2517);
    assert!((share(&results, &labels, ("set", "ogle4-event"), "screened") - 0.84).abs() < 0.04);
    assert!((share(&results, &labels, ("set", "ogle2-event"), "screened") - 0.57).abs() < 0.07);
}

#[test]
#[cfg(unix)]
#[ignore = "needs ../shared"]
fn the_survey_preset_finds_real_events_with_few_false_alarms() {
    let desk = Desk::with_shared();
    let (results, labels) =
        (rows(&desk.ok("detect shared/corpus/curves").stdout), rows(&desk.read("shared/corpus/labels.csv")));
    let found = |column, value| share(&results, &labels, (column, value), "candidate");
    assert!(found("label", "event") >= 0.95 && found("set", "ogle2-event") >= 0.95);
    assert!((385.0 * found("label", "quiet") + 1109.0 * found("label", "variable")) / 1494.0 <= 0.015);

    let said =
        desk.ok("train shared/corpus/curves --labels shared/corpus/labels.csv --out model.json").stderr;
    let recalls: Vec<f64> = said
        .lines()
        .find(|line| line.contains("recall"))
        .unwrap()
        .split(' ')
        .filter_map(|word| word.parse().ok())
        .collect();
    assert!(recalls[0] >= 0.99 && recalls[1] >= 0.95, "{said}");
}

#[test]
fn every_command_has_examples_and_completes() {
    let desk = Desk::new();
    let script = desk.ok("completions bash").stdout;
    for command in [
        "demo",
        "detect",
        "fit",
        "screen",
        "convert",
        "plot",
        "simulate",
        "train",
        "inject",
        "efficiency",
        "study",
        "completions",
    ] {
        assert!(
            desk.ok(&format!("{command} --help")).stdout.contains("Examples:") && script.contains(command),
            "{command}"
        );
    }
}
