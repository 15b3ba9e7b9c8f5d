use super::fixtures::{floats, integers, npy, scipy, zip};
use super::{named, one, refusal, refusals, show, show_all};

#[test]
fn every_type_in_both_byte_orders() {
    let cases: [(&str, &[u8], f64); 14] = [
        ("b1", &[1], 1.0),
        ("i1", &[0xfe], -2.0),
        ("u1", &[0xfe], 254.0),
        ("i2", &(-300i16).to_le_bytes(), -300.0),
        ("u2", &60_000u16.to_le_bytes(), 60_000.0),
        ("i4", &(-70_000i32).to_le_bytes(), -70_000.0),
        ("u4", &4_000_000_000u32.to_le_bytes(), 4e9),
        ("i8", &(-5_000_000_000i64).to_le_bytes(), -5e9),
        ("u8", &(1u64 << 63).to_le_bytes(), 2f64.powi(63)),
        ("f2", &0xc100u16.to_le_bytes(), -2.5),
        ("f2", &0x0001u16.to_le_bytes(), 2f64.powi(-24)),
        ("f2", &0x7c00u16.to_le_bytes(), f64::INFINITY),
        ("f4", &1.25f32.to_le_bytes(), 1.25),
        ("f8", &0.1f64.to_le_bytes(), 0.1),
    ];
    for (code, little, value) in cases {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        for (order, bytes) in [('<', little), ('>', &big)] {
            let array = one("a.npy", npy(&format!("{order}{code}"), false, "(2,)", &bytes.repeat(2)));
            assert_eq!(*array.to_values(), [value; 2], "{order}{code}");
        }
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn long_doubles_ignore_their_padding() {
    let bits: u128 = 0xdead_beef_0000_c000_a000_0000_0000_0000;
    assert_eq!(show(&one("a.npy", npy("<f16", false, "()", &bits.to_le_bytes()))), "[] -2.5");
}

#[test]
fn shapes_and_memory_orders() {
    let counting: Vec<u8> = (0..12).collect();
    let read = |column_major, shape| show(&one("a.npy", npy("|u1", column_major, shape, &counting)));
    assert_eq!(read(true, "(2, 3, 2)"), "[2, 3, 2] 0 6 2 8 4 10 1 7 3 9 5 11");
    assert_eq!(read(false, "(3L, 4L)"), "[3, 4] 0 1 2 3 4 5 6 7 8 9 10 11");
    assert_eq!(read(true, "(12, 1)"), "[12] 0 1 2 3 4 5 6 7 8 9 10 11");
    assert_eq!(show(&one("a.npy", floats("(0, 3)", &[]))), "[0, 3] ");
}

#[test]
fn archives_stored_and_compressed() {
    let members = [("A.npy", floats("(2, 1)", &[1.0, 2.0])), ("n.npy", floats("()", &[3.0]))];
    for compressed in [false, true] {
        assert_eq!(show_all(&named("d.npz", zip(&members, compressed))), "A [2, 1] 1 2\nn [] 3\n");
        assert_eq!(show(&one("d.npz?key=n", zip(&members, compressed))), "[] 3");
    }
}

#[test]
fn names_saved_beside_the_numbers_do_not_stop_them_loading() {
    let arrays =
        named("d.npz", zip(&[("names.npy", npy("|S1", false, "(2,)", b"ab")), ("n.npy", floats("()", &[3.0]))], false));
    assert!(arrays[0].1.unusable.as_ref().unwrap().message.ends_with("`names`: the array holds text, not numbers"));
    assert_eq!(show(&arrays[1].1), "[] 3");
    for other in [npy("|O", false, "(1,)", b"\x80"), floats("(1,)", &[f64::NAN]), b"no array".to_vec()] {
        let arrays = named("d.npz", zip(&[("other.npy", other), ("n.npy", floats("()", &[3.0]))], true));
        assert!(arrays[0].1.unusable.is_some() && arrays[1].1.unusable.is_none());
    }
}

#[test]
fn a_large_array_is_read_in_shares_and_checked() {
    let mut values: Vec<f64> = (0..1_100_000).map(f64::from).collect();
    let mut file = zip(&[("x.npy", floats("(1100, 1000)", &values))], false);
    assert!(*named("d.npz", &file)[0].1.to_values() == values);
    file[8_000_000] ^= 1;
    assert_eq!(refusal("d.npz", file), "`d.npz`: `x`: the data is damaged: its checksum is wrong\n");
    values[1_099_002] = f64::NAN;
    assert!(refusal("x.npy", floats("(1100, 1000)", &values)).starts_with("`x.npy`: row 1100, column 3 is NaN"));
}

#[test]
fn every_sparse_layout() {
    let data = |shape, values: &[f64]| ("data.npy", floats(shape, values));
    let (indices, starts) = (|values| ("indices.npy", integers(values)), |values| ("indptr.npy", integers(values)));
    let files = [
        scipy("csr", &[data("(4,)", &[2.0, 1.0, 1.0, 2.0]), indices(&[3, 0, 1, 1]), starts(&[0, 2, 4])]),
        scipy("csc", &[data("(3,)", &[1.0, 3.0, 2.0]), indices(&[0, 1, 0]), starts(&[0, 1, 2, 2, 3])]),
        scipy(
            "bsr",
            &[data("(2, 2, 2)", &[1.0, 0.0, 0.0, 3.0, 0.0, 2.0, 0.0, 0.0]), indices(&[0, 1]), starts(&[0, 2])],
        ),
        scipy(
            "coo",
            &[data("(3,)", &[3.0, 2.0, 1.0]), ("row.npy", integers(&[1, 0, 0])), ("col.npy", integers(&[1, 3, 0]))],
        ),
        scipy(
            "coo",
            &[data("(3,)", &[3.0, 2.0, 1.0]), ("coords.npy", floats("(2, 3)", &[1.0, 0.0, 0.0, 1.0, 3.0, 0.0]))],
        ),
        scipy("dia", &[data("(2, 4)", &[1.0, 3.0, 9.0, 9.0, 9.0, 9.0, 9.0, 2.0]), ("offsets.npy", integers(&[0, 3]))]),
    ];
    for (position, file) in files.iter().enumerate() {
        assert_eq!(show(&one("s.npz", file)), "[2, 4] 1 0 0 2 0 3 0 0", "file {position}");
    }
}

#[test]
fn errors() {
    let vector = floats("(2,)", &[1.0, 2.0]);
    let csr = |indices, starts| {
        scipy(
            "csr",
            &[("data.npy", vector.clone()), ("indices.npy", integers(indices)), ("indptr.npy", integers(starts))],
        )
    };
    insta::assert_snapshot!(refusals(&[
        ("a.npy", Vec::new()),
        ("a.npy", b"1,2,3\n4,5,6\n".to_vec()),
        ("a.npy", b"\x80\x04\x95 a pickle".to_vec()),
        ("a.npy", b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec()),
        ("a.npy", vector[..30].to_vec()),
        ("a.npy", vector[..vector.len() - 1].to_vec()),
        ("a.npy", vector.repeat(2)),
        ("a.npy", npy("|O", false, "(1,)", b"\x80")),
        ("a.npy", npy("<c16", false, "()", &[0; 16])),
        ("a.npy", npy("<U1", false, "()", b"a\0\0\0")),
        ("a.npy", floats("(1000000, 1000000)", &[])),
        ("a.npy", floats("(4294967296, 4294967296)", &[])),
        ("a.npy", floats("(400000000,)", &[1.0])),
        ("a.npy", floats("(-1,)", &[])),
        ("d.npz", vector.clone()),
        ("d.npz", zip(&[("x.npy", floats("(2,)", &[1.0, f64::NAN]))], true)),
        ("d.npz", zip(&[("x.npy", floats("(400000000,)", &[1.0]))], true)),
        ("s.npz", csr(&[0, 4], &[0, 1, 2])),
        ("s.npz", csr(&[0, -1], &[0, 1, 2])),
        ("s.npz", csr(&[0, 1], &[0, 2, 1])),
        ("s.npz", scipy("csr", &[("data.npy", vector.clone())])),
    ]));
}
