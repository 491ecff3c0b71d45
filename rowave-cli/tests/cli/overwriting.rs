//! No command replaces one of its inputs, and each may replace its own earlier output.

use crate::{Desk, STAR_HEADER, rows, star};

fn desk() -> Desk {
    let desk = Desk::new();
    for id in ["a", "b"] {
        desk.write(&format!("in/{id}.csv"), STAR_HEADER.to_owned() + &star(id, "g", "", (300.0, 1.0)));
    }
    desk.write("parts/README", "");
    desk.ok("fit in/a.csv --out parts/0.parquet");
    desk.ok("fit in/b.csv --out parts/1.parquet");
    desk
}

#[track_caller]
fn keeps(desk: &Desk, arguments: &str, input: &str) {
    let before = std::fs::read(desk.path(input)).unwrap();
    desk.fails(arguments, "would be overwritten");
    assert_eq!(std::fs::read(desk.path(input)).unwrap(), before, "{arguments}");
}

#[test]
fn an_input_is_never_replaced() {
    let desk = desk();
    desk.ok("train --preset paper --events 50 --variables 50 --out model.json");
    desk.ok("simulate --nulls 2 --out in/c.parquet");
    desk.ok("convert in/a.csv --out in/copy.csv");
    desk.write("in/a.csv", STAR_HEADER);
    desk.write("labels.csv", "id,label\na,event\n");
    desk.write("curves.svg", desk.read("in/b.csv"));
    for (arguments, input) in [
        ("detect in --out in/b.csv", "in/b.csv"),
        ("detect . --out ./in/../in/b.csv", "in/b.csv"),
        ("fit in --out in/c.parquet", "in/c.parquet"),
        ("convert in --out in/b.csv", "in/b.csv"),
        ("convert in --out in/c.parquet", "in/c.parquet"),
        ("convert in --out in/copy.csv", "in/copy.csv"),
        ("screen parts --out parts/0.parquet", "parts/0.parquet"),
        ("plot curves.svg --out curves.svg", "curves.svg"),
        ("simulate --nulls 1 --cadence-from in --out in/b.csv", "in/b.csv"),
        ("train in --labels labels.csv --out in/b.csv", "in/b.csv"),
        ("train in --labels labels.csv --out labels.csv", "labels.csv"),
        ("train --model model.json --out model.json", "model.json"),
    ] {
        keeps(&desk, arguments, input);
    }
    desk.write("study/roc.csv", desk.read("in/b.csv"));
    keeps(&desk, "study --scale 0.002 --cadence-from study --out study", "study/roc.csv");
}

#[test]
#[cfg(unix)]
fn nor_under_another_name() {
    let desk = desk();
    std::os::unix::fs::symlink(desk.path("in/a.csv"), desk.path("soft.csv")).unwrap();
    std::os::unix::fs::symlink(desk.path("in"), desk.path("alias")).unwrap();
    std::fs::hard_link(desk.path("in/a.csv"), desk.path("hard.csv")).unwrap();
    for arguments in
        ["in --out soft.csv", "in --out hard.csv", "alias --out in/a.csv", "soft.csv --out in/a.csv"]
    {
        keeps(&desk, &format!("detect {arguments}"), "in/a.csv");
    }
    let input = std::fs::File::open(desk.path("in/a.csv")).unwrap();
    assert_eq!(desk.command("detect - --out in/a.csv").stdin(input).output().unwrap().status.code(), Some(1));
}

#[test]
fn an_earlier_output_among_the_inputs_is_replaced() {
    for (command, out, rows_back) in [
        ("detect in", "in/results.csv.gz", None),
        ("detect in --per object", "in/results.parquet", None),
        ("fit in", "in/part.parquet", Some(("screen", 2))),
        ("screen parts", "parts/results.parquet", None),
        ("convert in", "in/all.csv", Some(("convert", 1200))),
        ("convert in", "in/all.parquet", Some(("convert", 1200))),
    ] {
        let desk = desk();
        let [first, second] = [(); 2].map(|()| {
            desk.ok(&format!("{command} --out {out}"));
            std::fs::read(desk.path(out)).unwrap()
        });
        assert!(first == second, "{command}");
        assert!(
            rows_back.is_none_or(
                |(reader, count)| rows(&desk.ok(&format!("{reader} {out}")).stdout).len() == count
            )
        );
    }
}

#[test]
fn a_folder_of_outputs_replaces_only_an_earlier_run() {
    for (command, name) in [
        ("demo", "curves.parquet"),
        ("demo", "results.csv"),
        ("efficiency in --events 3", "events.csv"),
        ("study --scale 0.001", "index.html"),
    ] {
        let desk = desk();
        desk.write(&format!("mine/{name}"), "my own");
        keeps(&desk, &format!("{command} --out mine"), &format!("mine/{name}"));
        for _ in 0..2 {
            desk.ok(&format!("{command} --out new"));
        }
    }
}
