//! Images of each format, sound and faulty.

use super::{Attached, OPEN_RAM, assert_refused, attach, design, read};
use crate::{Netlist, Result, Workload};

/// Gives the file `name`, with `bytes` in it, to each instance, with its suffix after the name.
fn load_each<'a>(
    netlist: &'a Netlist,
    name: &str,
    bytes: impl AsRef<[u8]>,
    given: &[(&str, &str)],
) -> Result<Attached<'a>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let image = |suffix: &str| folder.path().join(format!("{name}{suffix}"));
    let memory = given.iter().map(|(instance, suffix)| (instance.to_string(), image(suffix)));
    attach(netlist, &Workload { memory: memory.collect(), ..Workload::default() })
}

/// The words of a memory of 16 by 32 bits, how many of them were given, and the warnings.
fn load(name: &str, bytes: impl AsRef<[u8]>) -> Result<(Vec<u64>, u32, String)> {
    let (name, suffix) = name.split_at(name.find('@').unwrap_or(name.len()));
    let netlist = design("ram", OPEN_RAM, &[]);
    let mut attached = load_each(&netlist, name, bytes, &[("ram", suffix)])?;
    assert_eq!(attached.files.len(), 1);
    Ok((attached.contents.remove(0), attached.used[0].words_given, attached.warnings.concat()))
}

/// An ELF file with a loadable segment for each part, whose virtual address is another.
fn elf(is_wide: bool, is_big: bool, parts: &[(u64, &[u8])]) -> Vec<u8> {
    let mut file = b"\x7fELF".to_vec();
    file.extend([1 + u8::from(is_wide), 1 + u8::from(is_big), 1]);
    file.resize(16, 0);
    let mut put = |fields: &[(u64, usize)]| {
        for &(value, size) in fields {
            let mut bytes = value.to_le_bytes()[..size].to_vec();
            if is_big {
                bytes.reverse();
            }
            file.extend(bytes);
        }
    };
    let (long, header, entry) = if is_wide { (8, 64, 56) } else { (4, 52, 32) };
    put(&[(2, 2), (243, 2), (1, 4), (0, long), (header, long), (0, long), (0, 4), (header, 2)]);
    put(&[(entry, 2), (parts.len() as u64, 2), (0, 2), (0, 2), (0, 2)]);
    let mut offset = header + entry * parts.len() as u64;
    for (address, data) in parts {
        let size = data.len() as u64;
        put(&[(1, 4), (0, long - 4), (offset, long), (0x1234, long), (*address, long)]);
        put(&[(size, long), (size + 4096, long), (0, 8 - long), (4, long)]);
        offset += size;
    }
    file.extend(parts.iter().flat_map(|part| part.1));
    file
}

#[test]
fn text_has_comments_addresses_and_unknown_digits() {
    let text = "\u{feff}// start\r\n1 DEAD_beef /* two\r\n */ 0000000003//x\r\n@e 1x@4\t5";
    let (words, given, warnings) = load("a.hex", text).unwrap();
    assert_eq!(words, [1, 0xdead_beef, 3, 0, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x10, 0]);
    assert_eq!(given, 5);
    assert!(warnings.contains("x or z digits in 1 word"), "{warnings}");
    assert_eq!(load("a.hex@0x20000000", "@20000001 7 1234").unwrap().0[..3], [0, 7, 0x1234]);
    assert!(load("a.hex", "ab ".repeat(16)).unwrap().2.contains("have 8 bits"));
}

#[test]
fn a_word_may_be_wider_than_a_limb() {
    let ports = "input clk0, input csb0, input addr0, output [69:0] dout0";
    let netlist = design("rom", ports, &[]);
    let loaded = |name, bytes: &[u8]| load_each(&netlist, name, bytes, &[("r?m", "")]);
    assert_eq!(loaded("a.hex", b"@1 3f_0000000000000002").unwrap().contents, [[0, 0, 2, 0x3f]]);
    assert_eq!(
        loaded("a.bin", &[2, 0, 0, 0, 0, 0, 0, 0, 0x3f]).unwrap().contents,
        [[2, 0x3f, 0, 0]]
    );
    assert_refused(loaded("a.hex", b"40_0000000000000000"), &["wider", "70 bits"]);
    assert_refused(loaded("a.bin", &[0x40; 9]), &["wider", "70 bits"]);
    assert_refused(loaded("a.elf", &elf(false, false, &[(0, b"a")])), &["holds bytes", "70 bits"]);
}

#[test]
fn raw_words_start_with_their_low_byte() {
    let (words, given, _) = load("a.bin", [0xff, 0xfe, 3, 4, 5]).unwrap();
    assert_eq!((&words[..3], given), (&[0x0403_feff, 5, 0][..], 2));
}

#[test]
fn an_elf_file_lands_at_the_low_bits_of_its_physical_addresses() {
    for (is_wide, is_big) in [(false, false), (false, true), (true, false), (true, true)] {
        let file = elf(is_wide, is_big, &[(0x8000_000d, &[5]), (0x8000_0004, &[1, 2, 3, 4])]);
        let (words, given, warnings) = load("program", &file).unwrap();
        let expected =
            if is_big { [0, 0x0102_0304, 0, 5 << 16] } else { [0, 0x0403_0201, 0, 5 << 8] };
        assert_eq!((&words[..4], given, &*warnings), (&expected[..], 2, ""));
        assert_eq!(load("program@0x8000_0004", &file).unwrap().0[..3], expected[1..]);
        assert_refused(load("program", &file[..file.len() - 1]), &["truncated ELF"]);
    }
}

#[test]
fn no_byte_of_an_elf_file_is_dropped_in_silence() {
    let apart = elf(false, false, &[(0, &[1; 8]), (0x1000, &[2; 4])]);
    assert_refused(load("a.elf", &apart), &["0x0 to 0x7, 0x1000 to 0x1003", "a.elf@0x0"]);
    assert_refused(load("a.elf@0x800", &apart), &["loads nothing into `ram`"]);
    let (words, _, warnings) = load("a.elf@4096", &apart).unwrap();
    assert_eq!(words[..2], [0x0202_0202, 0]);
    assert!(warnings.ends_with("loads 8 bytes into no memory: 0x0 to 0x7"), "{warnings}");

    let long = elf(false, false, &[(0, &Vec::from_iter(0..68))]);
    assert_refused(load("a.elf@0", &long), &["loads 0x0 to 0x43", "only 0x0 to 0x3f"]);
    let banks = read(&format!(
        "(* blackbox *) module ram ({OPEN_RAM}); endmodule
         module bank (input c, output [31:0] q); ram u (c, c, 1'b1, , 4'h0, , q); endmodule
         module top (input c, output [31:0] p, q); bank low (c, p), high (c, q); endmodule"
    ));
    let attached =
        load_each(&banks, "a.elf", &long, &[("low/u", "@0"), ("high.u", "@0x40")]).unwrap();
    assert_eq!((attached.contents[0][15], attached.contents[1][0]), (0x3f3e_3d3c, 0x4342_4140));
    assert!(attached.warnings.is_empty() && attached.files.len() == 1);
}

#[test]
fn an_image_of_another_kind_or_size_is_refused() {
    let cases: [(&str, &[u8], &[&str]); 16] = [
        ("a.hex", &b"0\n".repeat(17), &["a.hex:17:1", "past the end of `ram`", "has 17"]),
        ("a.hex", b"1\n@10 2", &["a.hex:2:1", "no word @10", "a.hex@0x10"]),
        ("a.hex", b"123456789", &["wider than those of `ram`"]),
        ("a.hex", b"@00000000\n13 01 00 40\n", &["lists bytes", "--verilog-data-width=4"]),
        ("a.hex", b":0400000013010040A8\n:00000001FF\n", &["Intel HEX"]),
        ("a.hex", b"S00600004844521B\n", &["S-records"]),
        ("a.bin", b"00000000000000000000000000000101\n", &["$readmemb"]),
        ("a.hex", b"1\n0x13\n", &["a.hex:2:1", "no 0x"]),
        ("a.hex", b"@ 1", &["no address"]),
        ("a.hex", b"1 /* 2", &["never closed"]),
        ("a.hex", b"// nothing\n@0", &["no words"]),
        ("a.hex", b"", &["is empty"]),
        ("a.bin", b"", &["is empty"]),
        ("a.hex", &[0x13, 0, 0, 0], &["binary file", "end its name in .bin"]),
        ("a.bin", &[0; 65], &["65 bytes", "hold 64"]),
        ("a.bin@4", &[0], &["no addresses"]),
    ];
    for (name, bytes, parts) in cases {
        assert_refused(load(name, bytes), parts);
    }
    assert_refused(load("a.o", elf(true, false, &[])), &["not an object file"]);
    assert_refused(load("a.elf", elf(true, false, &[(0, &[1, 2]), (1, &[3])])), &["two sections"]);
}

#[test]
fn an_image_needs_one_memory_with_a_model() {
    let netlist = design("ram", OPEN_RAM, &[]);
    let given = |netlist, given| load_each(netlist, "a.hex", "1", given);
    assert_refused(given(&netlist, &[("rom", "")]), &["no memory `rom`", "did you mean `ram`?"]);
    assert_refused(given(&netlist, &[("ram", ""), ("r*", "")]), &["two images"]);
    let other = design("vendor", "input CK, output Q", &[]);
    assert_refused(given(&other, &[("ram", "")]), &["no memory model", "[[macro]]", "CK, Q"]);
}
