//! Through a link with the name of a METIS program: its files, and the lines that scripts look for.

use crate::support::{DUMBBELL, Folder, Outcome, PLATE, STRIP};

#[track_caller]
fn assert_has_lines(text: &str, lines: &[&str]) {
    for line in lines {
        assert!(text.lines().any(|found| found == *line), "{line:?} is not in\n{text}");
    }
}

#[test]
fn gpmetis() {
    let folder = Folder::with(&[("g", DUMBBELL), ("check", "6 2\n2\n1\n4\n3\n\n\n")]);
    let text = folder.run_as("gpmetis", "-ptype=rb g 2").quiet();
    let lines = [
        " Name: g, #Vertices: 6, #Edges: 7, #Parts: 2",
        " - Edgecut: 1, communication volume: 2.",
        "     constraint #0:  1.000 out of 0.333",
        "     pid: 0, actual: 3, desired: 3, ratio: 1.00.",
        " - Subdomain connectivity: max: 1, min: 1, avg: 1.00",
        " - Each partition is contiguous.",
    ];
    assert_has_lines(&text, &lines);
    assert!(text.contains("\n  Partitioning: \t\t ") && text.contains(" sec   (METIS time)\n"));
    assert_eq!(folder.numbers("g.part.2").len(), 6);
    assert!(folder.run_as("gpmetis", "g").stderr.contains("Usage: gpmetis [OPTIONS] <FILE> <K>"));
    // Under this name, a subcommand's name is a file like any other.
    let text = folder.run_as("gpmetis", "check 1").quiet();
    assert_has_lines(
        &text,
        &[" - The original graph had 4 connected components and the resulting"],
    );
    assert!(
        folder.run_as("gpmetis", "-help").quiet().contains("Usage: gpmetis [OPTIONS] <FILE> <K>")
    );
}

#[test]
fn mpmetis_and_m2gmetis() {
    let folder = Folder::with(&[("m", STRIP)]);
    let text = folder.run_as("mpmetis", "-ncommon=2 m 2").quiet();
    assert_has_lines(&text, &[" Name: m, #Elements: 4, #Nodes: 6, #Parts: 2", " - Edgecut: 1."]);
    assert_eq!((folder.numbers("m.epart.2").len(), folder.numbers("m.npart.2").len()), (4, 6));
    assert_has_lines(&folder.run_as("m2gmetis", "m dual").quiet(), &[" - #nvtxs: 4, #edges: 10"]);
    assert_eq!(folder.read("dual"), "4 5\n2 3\n1 3 4\n1 2 4\n2 3\n");
}

#[test]
fn graphchk() {
    let folder = Folder::with(&[("good", DUMBBELL), ("bad", "2 1\n2\n\n")]);
    let text = folder.run_as("graphchk", "good fixed").quiet();
    assert_has_lines(&text, &["   The format of the graph is correct!"]);
    assert!(!folder.path("fixed").exists());
    let text = folder.run_as("graphchk", "bad fixed").quiet();
    let lines =
        ["   The format of the graph is incorrect!", "   A corrected version was stored at fixed"];
    assert_has_lines(&text, &lines);
    assert_eq!(folder.read("fixed"), "2 1\n2\n1\n");
}

#[test]
fn cmpfillin() {
    let square = "4 4\n2 4\n1 3\n2 4\n1 3\n";
    let folder = Folder::with(&[("g", square), ("order", "0\n1\n2\n3\n"), ("plate", PLATE)]);
    let text = folder.run_as("cmpfillin", "g order").quiet();
    assert_has_lines(&text, &["  Nonzeros: 5.000e+00 \tOperation Count: 4.000e+00"]);
    let ordered = folder.json("order plate");
    assert_eq!(folder.json("fill plate plate.iperm")["nonzeros"], ordered["nonzeros"]);
}

#[test]
fn flags_mean_what_they_mean_in_metis() {
    let folder = Folder::with(&[("g", PLATE), ("m", STRIP), ("empty", "")]);
    let gpmetis = |flags: &str| {
        folder.run_as("gpmetis", &format!("{flags} g 4")).quiet();
        folder.read("g.part.4")
    };
    for (flags, same) in [
        ("-ondisk -dropedges -niparts=3 -iptype=rb -tpwgts=empty", ""),
        ("-on -dr -nip 3 -i=GROW -t empty -d=0", ""),
        ("-o=vol", "--objtype vol"),
        ("-o VOL", "--objtype vol"),
        ("-p=RB -s 5 -m -ni=3", "--ptype rb --seed 5 --minconn --niter 3"),
        ("-ufactor=80.0 -seed 2.9", "--ufactor 80 --seed 2"),
    ] {
        assert!(gpmetis(flags) == folder.run(&format!("g 4 -o - {same}")).quiet(), "{flags}");
    }
    for flags in ["-o=volume", "-ondsk", "-c", "-u=3", "-ufactor=0.03"] {
        assert_eq!(folder.run_as("gpmetis", &format!("{flags} g 4")).status, Some(2), "{flags}");
    }
    folder.run_as("ndmetis", "-ondisk -r=2SIDED -p 10 -u=30.0 -nooutput g").quiet();
    let text = folder.run_as("mpmetis", "-g=NODAL -o=cut -noo m 2").quiet();
    assert_has_lines(&text, &[" - Edgecut: 3."]);
    assert_has_lines(
        &folder.run_as("m2gmetis", "-n 2 m -o dual").quiet(),
        &[" - #nvtxs: 4, #edges: 6"],
    );
    folder.run_as("gpmetis", "-o parts g 4 -j1").quiet();
    let programs = ["gpmetis", "m2gmetis", "mpmetis", "ndmetis"].map(String::from);
    let files = folder.names().into_iter().filter(|name| !programs.contains(name));
    assert_eq!(files.collect::<Vec<_>>(), ["dual", "empty", "g", "g.part.4", "m", "parts"]);
}

#[test]
#[ignore = "needs METIS's own gpmetis and graphchk on the PATH"]
fn metis_agrees_with_our_figures_and_accepts_our_files() {
    let folder = Folder::with(&[("plate", PLATE), ("flawed", "3 9 11\n1 1 1 2 5\n2 3 4\n3\n")]);
    let metis =
        |program, arguments| Outcome::of(&mut folder.command(program, arguments), b"").stdout;
    let text = metis("gpmetis", "plate 16");
    let facts = folder.json("evaluate plate plate.part.16");
    let (cut, volume, neighbours) = (&facts["cut"], &facts["volume"], &facts["neighbours"]);
    assert_has_lines(&text, &[&format!(" - Edgecut: {cut}, communication volume: {volume}.")]);
    assert!(text.contains(&format!("max: {}, min: {},", neighbours["max"], neighbours["min"])));
    assert!(text.contains(&format!("#0:  {:.3} out", facts["balance"].as_f64().unwrap())));
    folder.run("check flawed fixed").quiet();
    assert_has_lines(&metis("graphchk", "fixed"), &["   The format of the graph is correct!"]);
}
