//! `new`, `check`, `schema` and `completions`, the examples, and the pages that must stay true.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Project, repository};

#[test]
fn every_built_in_example_starts_without_a_warning() {
    for example in ["wall", "house", "debris", "quake"] {
        let project = Project::empty();
        project.gareki(&["new", "case", "--example", example]).expect(0);
        project.run(&["time.end=0.02", "output.frames=1"]);
        assert_eq!(project.summary()["warnings"], serde_json::json!([]), "{example}");
    }
}

#[test]
fn new_never_replaces_a_file() {
    let project = Project::new("mine");
    project.gareki(&["new", "case.toml"]).expect(2).says("exists already");
    assert_eq!(project.read("case.toml"), "mine");
}

fn cases_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let cases = paths.flat_map(|path| if path.is_dir() { cases_under(&path) } else { vec![path] });
    cases.filter(|path| path.extension().is_some_and(|extension| extension == "toml")).collect()
}

#[test]
fn every_case_in_the_repository_starts() {
    let cases = cases_under(&repository().join("cases"));
    assert!(!cases.is_empty());
    for case in cases {
        let (project, path) = (Project::empty(), case.to_str().unwrap());
        let brief = ["--set", "time.end=1e-4", "--set", "output.frames=0"];
        project.gareki(&[&["run", path, "--out", "out/case"], &brief[..]].concat()).expect(0);
        assert_eq!(project.summary()["status"], "completed", "{path}");
    }
}

#[test]
fn check_prints_sizes_and_writes_the_initial_state() {
    let project = Project::empty();
    project.gareki(&["new", "case"]).expect(0);
    // 50 x 15 x 15 cells; 0.2 x 2 x 1.6 m of concrete in 4 x 4 blocks; 27/4 x 0.1 MPa over 1 mm.
    let ending = project.gareki(&["check", "case.toml"]).expect(0).says("67500 tetrahedra").says("90 m³");
    ending.says("16 free with 1536 kg").says("stiffness 675000000 Pa/m");
    project.gareki(&["check", "case.toml"]).expect(0);
    assert!(
        ["fluid", "surface", "solids", "joints"]
            .iter()
            .all(|name| project.path(&format!("out/case_check/{name}.pvd")).exists())
    );
}

#[test]
fn the_reference_page_is_the_one_that_the_program_writes() {
    let written = Project::empty().gareki(&["schema", "--markdown"]).expect(0).stdout;
    let kept = fs::read_to_string(repository().join("docs/case-reference.md")).unwrap();
    assert!(written == kept, "run: gareki schema --markdown > docs/case-reference.md");
}

#[test]
fn the_schema_gives_keys_with_their_units_bounds_and_defaults() {
    let schema: serde_json::Value =
        serde_json::from_str(&Project::empty().gareki(&["schema"]).expect(0).stdout).unwrap();
    let density = &schema["properties"]["fluid"]["properties"]["density"];
    assert_eq!((density["default"].as_f64(), density["exclusiveMinimum"].as_f64()), (Some(1000.0), Some(0.0)));
    assert!(density["description"].as_str().unwrap().contains("kg/m³"));
    assert_eq!(schema["required"], serde_json::json!(["time"]));
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Project::empty().gareki(&["completions", shell]).expect(0).says("overwrite");
    }
}
