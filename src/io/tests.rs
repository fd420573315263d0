//! What the library promises beyond the program, whose tests cover the formats themselves.

use super::*;
use crate::Graph;

fn written(graph: Graph) -> Result<String, Error> {
    let mut text = Vec::new();
    Writer::new().write(&mut text, Output::Graph(graph))?;
    Ok(String::from_utf8(text).unwrap())
}

#[test]
fn saved_files_read_back_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let (graph, parts) = (folder.path().join("g.graph"), folder.path().join("g.part"));
    let file = read_graph(Source::Memory(b"3 2 111 2\n1 2 3 2 9\n4 5 6 1 9 3 8\n7 8 9 2 8\n"));
    let file = file.unwrap();
    write_graph(&graph, &file.graph()).unwrap();
    write_partition(&parts, &[1, 0, 1]).unwrap();
    assert_eq!(read_graph(&graph), Ok(file));
    assert_eq!(Reader::new().partition(&parts, 3, Some(2)), Ok(vec![1, 0, 1]));
}

#[test]
fn a_graph_is_written_the_same_from_either_base_and_without_self_loops() {
    let path = Ok("3 2\n2\n1 3\n2\n".to_owned());
    assert_eq!(written(Graph::new(&[0, 1, 3, 4], &[1, 0, 2, 1])), path);
    assert_eq!(written(Graph::new(&[1, 2, 4, 5], &[2, 1, 3, 2])), path);
    assert_eq!(written(Graph::new(&[0, 2, 5, 6], &[0, 1, 0, 1, 2, 1, 99])), path);
    assert_eq!(written(Graph::new(&[], &[])), Ok("0 0\n".to_owned()));
}

#[test]
fn merging_repeats_finds_the_flaws_that_leave_a_graph_symmetric_in_weight() {
    let repairs = |text: &[u8]| {
        Reader::new().with_repeats_merged().graph(Source::Memory(text)).unwrap().repairs
    };
    assert_eq!(repairs(b"3 2 1\n2 0\n1 0 3 4\n2 4\n"), []);
    let (repeated, one_way) =
        (repairs(b"3 2\n2\n3 1 3\n2 2\n"), repairs(b"3 2 1\n2 0\n3 4\n2 4\n"));
    assert_eq!(repeated, [Repair::RepeatedNeighbours { count: 2, first: [2, 3] }]);
    assert_eq!(one_way, [Repair::OneWayEdges { count: 1, first: [1, 2] }]);
}

#[test]
fn an_invalid_graph_is_refused_and_no_file_appears() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["a", "b"].map(|name| OutputFile::new(folder.path().join(name)).unwrap());
    let graphs = [
        Graph::new(&[0, 1, 2], &[1, 7]),
        Graph::new(&[0, 1, 3], &[1, 0]),
        Graph::new(&[0, 1, 1], &[1]),
        Graph::new(&[0, 1, 2], &[1, 0]).with_vertex_weights(2, &[1, 1]),
    ];
    for graph in graphs {
        let files = [(&first, Output::Numbers(&[0])), (&second, Output::Graph(graph))];
        assert_eq!(Writer::new().save_all(&files).unwrap_err().kind(), ErrorKind::InvalidArgument);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn errors_have_a_kind_and_a_line() {
    let xz = include_bytes!("../../tests/program/path.graph.xz");
    let cases: [(&[u8], _, _); 4] = [
        (b"3 2\n2\n1 x\n2\n", ErrorKind::Malformed, Some(3)),
        (b"3 2\n9 1\n", ErrorKind::AmbiguousFormat, Some(2)),
        (b"BZh9", ErrorKind::Unsupported, None),
        (xz, ErrorKind::ExpansionLimit, None),
    ];
    for (bytes, kind, line) in cases {
        let error = Reader::new().with_max_size(4).graph(Source::Memory(bytes)).unwrap_err();
        assert_eq!((error.kind(), error.line(), error.file()), (kind, line, None), "{error}");
    }
    let error = read_mesh("no/such.mesh").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Read(std::io::ErrorKind::NotFound));
    assert_eq!(error.file(), Some("no/such.mesh"));
}

#[test]
fn counts_of_zero_are_errors() {
    let (reader, source) = (Reader::new(), Source::Memory(b"0 = 1\n"));
    let errors = [
        reader.partition(source, 1, Some(0)).unwrap_err(),
        reader.targets(source, 0, 1).unwrap_err(),
        reader.targets(source, 1, 0).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::InvalidArgument; 3]);
}
