use super::fixtures::{mat, mat_doubles, mat_element, mat_integers, mat_variable};
use super::{named, one, refusals, show, show_all};

fn sparse(places: &[i32], starts: &[i32]) -> Vec<u8> {
    mat_variable("S", 5, &[2, 3], &[mat_integers(places), mat_integers(starts), mat_doubles(&[7.0, 8.0])])
}

#[test]
fn dense_and_sparse_variables_compressed_or_not() {
    let variables = [
        mat_variable("A", 6, &[2, 2], &[mat_doubles(&[1.0, 3.0, 2.0, 4.0])]),
        mat_variable("row", 6, &[1, 3], &[mat_element(2, &[5, 6, 7])]),
        mat_variable("column", 12, &[2, 1], &[mat_integers(&[-1, 2])]),
        mat_variable("n", 6, &[1, 1], &[mat_doubles(&[9.0])]),
        sparse(&[1, 0], &[0, 1, 1, 2]),
    ];
    for compressed in [false, true] {
        let arrays = named("d.mat", mat(&variables, compressed));
        assert_eq!(
            show_all(&arrays),
            "A [2, 2] 1 2 3 4\nrow [3] 5 6 7\ncolumn [2] -1 2\nn [] 9\nS [2, 3] 0 0 8 7 0 0\n"
        );
        assert_eq!(arrays[4].1.stored_nonzeros(), Some(2));
    }
}

#[test]
fn a_field_is_picked_by_key_and_text_does_no_harm() {
    let field = mat_variable("", 6, &[1, 1], &[mat_doubles(&[2.0])]);
    let structure = mat_variable("s", 2, &[1, 1], &[mat_integers(&[4]), mat_element(1, b"rho\0"), field]);
    let file = mat(&[mat_variable("title", 4, &[1, 2], &[mat_element(16, b"ab")]), structure], true);
    assert_eq!(show(&one("d.mat?key=s.rho", file)), "[] 2");
}

#[test]
fn errors() {
    let file = |variable: Vec<u8>| ("d.mat", mat(&[variable], true));
    let whole = mat(&[sparse(&[1, 0], &[0, 1, 1, 2])], true);
    insta::assert_snapshot!(refusals(&[
        ("d.mat", Vec::new()),
        ("d.mat", format!("{:124}\0\u{2}IM", "MATLAB 7.3 MAT-file").into_bytes()),
        ("d.mat", whole[..whole.len() - 3].to_vec()),
        file(sparse(&[2, 0], &[0, 1, 1, 2])),
        file(sparse(&[1, 0], &[0, 1, 1, 3])),
        file(mat_variable("z", 0x806, &[1, 1], &[mat_doubles(&[1.0]), mat_doubles(&[1.0])])),
        file(mat_variable("x", 6, &[1, 2], &[mat_doubles(&[1.0, f64::NAN])])),
        file(mat_variable("x", 6, &[1 << 20, 1 << 20], &[mat_doubles(&[1.0])])),
        file(mat_variable("x", 5, &[1 << 30, 1], &[])),
        file([14u32.to_le_bytes(), u32::MAX.to_le_bytes()].concat()),
    ]));
}
