//! What each command computes, prints and writes.

use crate::support::{DUMBBELL, Folder, Outcome, PLATE, PROGRAM, STRIP};
use serde_json::json;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

#[test]
fn the_main_job_writes_the_partition_that_it_reports() {
    let folder = Folder::with(&[("plate", PLATE)]);
    let text = folder.run("plate 8").quiet();
    assert_eq!(folder.names(), ["plate", "plate.part.8"]);
    let measured = folder.json("evaluate plate plate.part.8");
    let balance = measured["balance"].as_f64().unwrap();
    assert!(balance <= 1.03 && measured["parts"] == 8 && measured["empty_parts"] == 0);
    let lines = format!("cut         {}\nbalance     {balance:.3}\ntime  ", measured["cut"]);
    assert!(text.contains(&lines), "{text}");

    let reported = folder.json("partition plate 8 --threads 1 --output again");
    assert_eq!((&reported["cut"], &reported["written"]), (&measured["cut"], &json!(["again"])));
    assert_eq!(folder.read("again"), folder.read("plate.part.8"));
    assert_eq!(folder.run("plate 8 -o -").quiet(), folder.read("again"));
}

#[test]
fn flags_take_one_dash_or_two_and_may_be_shortened() {
    let folder = Folder::with(&[("plate", PLATE)]);
    let spellings = [
        "--seed 5 --ufactor 100 --ctype rm --no2hop --niter 4 --preset fast --output - plate 4",
        "-seed=5 -ufactor=100 -iptype=grow plate 4 -niter=4 -preset=fast -output=-",
        "plate -se 1 -se 5 -uf=100 -ni 4 4 -pre fast -ncuts -1 -o-",
    ];
    let [long, metis, short] = spellings.map(|arguments| folder.run(arguments).quiet());
    assert!(long == metis && long == short);
    folder.run("plate 4 -nooutput").quiet();
    assert_eq!(folder.names(), ["plate"]);
}

#[test]
fn flags_reach_the_engine() {
    let folder = Folder::with(&[("plate", PLATE), ("shares", "0-1 = 0.1\n")]);
    let partition = |flags: &str| folder.run(&format!("plate 4 -o - {flags}")).quiet();
    assert_ne!(partition("-seed=1"), partition("-seed=2"));
    assert_eq!(partition("-seed=-1"), partition(""));
    assert_eq!(partition("-ubvec=1.2"), partition("-ufactor=200"));
    assert_eq!(partition("-ptype=rb"), partition("-ufactor=1"));
    assert_ne!(partition("-ptype=rb"), partition(""));
    for (variable, flag) in [("", ""), ("fast", "--preset fast"), ("Strong", "--preset strong")] {
        let mut command = folder.command(PROGRAM, "plate 4 -o -");
        assert_eq!(
            Outcome::of(command.env("KMPART_PRESET", variable), b"").quiet(),
            partition(flag)
        );
    }

    let reported = folder.json("plate 4 -tpwgts=shares");
    let measured = folder.json("evaluate plate plate.part.4 -tpwgts=shares");
    assert_eq!(measured["cut"], reported["cut"]);
    let weight = |part: usize| measured["by_part"]["weights"][part][0].as_f64().unwrap();
    let n = measured["vertices"].as_f64().unwrap();
    assert!((0..4).all(|part| weight(part) <= 1.03 * n * [0.1, 0.1, 0.4, 0.4][part]), "{measured}");
}

#[test]
fn evaluate_gives_every_figure() {
    let folder = Folder::with(&[("g", DUMBBELL), ("parts", "0\n1\n1\n1\n0\n3\n")]);
    assert_eq!(
        folder.run("evaluate g parts").quiet(),
        "graph       g (metis), 6 vertices, 7 edges\n\
         parts       4 (1 empty, 1 disconnected)\n\
         cut         5\n\
         volume      9\n\
         balance     2.000\n\
         pieces      4 (the graph itself has 1)\n\
         neighbours  max 2, min 0, mean 1.50\n"
    );
    let by_part = json!({
        "weights": [[2], [3], [0], [1], [0]],
        "pieces": [2, 1, 0, 1, 0],
        "neighbours": [2, 2, 0, 2, 0],
    });
    assert_eq!(folder.json("evaluate g parts 5")["by_part"], by_part);
}

#[test]
fn unset_targets_share_what_is_left() {
    let graph = "3 0 10 2\n2 1\n4 1\n4 2\n";
    let shares = "% comment\n0:0 = .2\n0 - 1 : 1-1 = 0.25\n";
    let folder = Folder::with(&[("g", graph), ("parts", "0\n1\n2\n"), ("shares", shares)]);
    assert!(folder.run("evaluate g parts --tpwgts shares").quiet().contains(" 1.000 1.000\n"));
}

#[test]
fn check_fails_on_a_flaw_unless_it_writes_the_repair() {
    let folder = Folder::with(&[("good", DUMBBELL), ("bad", "2 1\n2\n\n")]);
    assert!(folder.run("check good").quiet().ends_with("verdict     correct\n"));
    assert!(folder.run("check bad").error().starts_with("bad needs repairs"));
    folder.run("check bad -o fixed").quiet();
    assert_eq!(folder.read("fixed"), "2 1\n2\n1\n");
}

#[test]
fn meshes_are_partitioned_through_either_graph() {
    let folder =
        Folder::with(&[("m", STRIP), ("heavy", "4 1\n3 1 2 3\n1 2 3 4\n1 3 4 5\n1 4 5 6\n")]);
    assert_eq!(folder.json("mesh m 2 -ncommon=2")["cut"], 1);
    let parts = folder.numbers("m.epart.2");
    assert_eq!(parts, [parts[0], parts[0], 1 - parts[0], 1 - parts[0]]);
    assert_eq!(folder.json("mesh m 2 -gtype=nodal -o nodal")["cut"], 3);
    assert_eq!(folder.numbers("nodal.npart.2").iter().sum::<usize>(), 3);
    folder.run("mesh heavy 2 -ncommon=2").quiet();
    let parts = folder.numbers("heavy.epart.2");
    assert_eq!(parts[1..], [1 - parts[0]; 3]);
}

#[test]
fn mesh_graphs_are_written_in_metis_format() {
    let folder = Folder::with(&[("m", STRIP), ("weighted", "2 2\n7 8 1 2\n5 6 2 3\n")]);
    folder.run("mesh-graph m --ncommon 2").quiet();
    assert_eq!(folder.read("m.graph"), "4 3\n2\n1 3\n2 4\n3\n");
    let nodal = "6 9\n2 3\n1 3 4\n1 2 4 5\n2 3 5 6\n3 4 6\n4 5\n";
    assert_eq!(folder.run("mesh-graph m - -gtype=nodal").quiet(), nodal);
    assert_eq!(folder.run("mesh-graph weighted -").quiet(), "2 1 010 2\n7 8 2\n5 6 1\n");
}

#[test]
fn an_old_output_is_replaced_whole_or_kept() {
    let folder =
        Folder::with(&[("g", DUMBBELL), ("m", STRIP), ("old", "kept"), ("m.npart.2/x", "")]);
    fs::set_permissions(folder.path("old"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::hard_link(folder.path("old"), folder.path("reader")).unwrap();
    symlink("old", folder.path("link")).unwrap();
    folder.run("g 2 -o link").quiet();
    assert_eq!((folder.numbers("old").len(), folder.read("reader").as_str()), (6, "kept"));
    assert_eq!(fs::metadata(folder.path("old")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(folder.run("mesh m 2").error().starts_with("cannot write m.npart.2"));
    assert_eq!(folder.names(), ["g", "link", "m", "m.npart.2", "old", "reader"]);
}

#[test]
fn help_and_completions_know_the_flags() {
    let folder = Folder::with(&[]);
    for arguments in
        ["-help", "mesh --help", "completions bash", "completions zsh", "completions fish"]
    {
        assert!(folder.run(arguments).quiet().contains("ufactor"), "{arguments}");
    }
}

#[test]
fn each_command_has_a_man_page() {
    let folder = Folder::with(&[]);
    folder.run("man share/man1").quiet();
    assert!(folder.read("share/man1/kmpart.1").contains("ufactor"));
    assert!(folder.read("share/man1/kmpart-order.1").contains("nseps"));
    assert!(!folder.path("share/man1/kmpart-man.1").exists());
}

#[test]
fn an_initial_partition_never_gets_worse() {
    let folder = Folder::with(&[("plate", PLATE)]);
    let before = folder.json("plate 8 --preset strong -o first")["cut"].as_i64().unwrap();
    let after = folder.json("plate 8 --preset fast --seed 9 --initial first")["cut"].as_i64();
    assert!(after.unwrap() <= before);
}

#[test]
fn volume_and_contiguity_are_honoured() {
    let folder = Folder::with(&[("plate", PLATE), ("m", STRIP)]);
    let reported = folder.json("plate 40 -objtype=vol -contig -minconn");
    let measured = folder.json("evaluate plate plate.part.40");
    assert_eq!((&measured["volume"], &measured["pieces"]), (&reported["volume"], &json!(40)));
    let text = folder.run_as("mpmetis", "-ncommon=2 -objtype=vol m 2").quiet();
    assert!(text.contains("\n - Volume: 2.\n"), "{text}");
}
