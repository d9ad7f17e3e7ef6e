//! Lists of injections: the names of sites, the forms of the file, and its mistakes.

use crate::{CPU, PIPE, Scratch};

#[test]
fn a_site_is_found_by_any_of_its_names() {
    let scratch = Scratch::new();
    let names = [
        "out_data[7]",
        "port/data[7]",
        "port/data_reg[7]",
        "port.data_reg[7]",
        "port/\\data_reg[7] ",
    ];
    let rows: String = names.iter().map(|name| format!("9\tx\t{name}\n")).collect();
    scratch.write("list.tsv", format!("Cycle\tsite kind\tSite\n{rows}100\tx\tram[27][3]\n"));
    let result = scratch.json(&format!("{CPU} --inject @/list.tsv --outcomes @/o.csv"));
    assert_eq!(result["registers"].as_array().unwrap().len(), 1);
    assert_eq!(result["registers"][0]["injections"], names.len());
    assert_eq!(result["memories"][0]["worst_words"][0]["word"], 27);
    let sites: Vec<_> = scratch.rows("o.csv").into_iter().map(|row| row[0].clone()).collect();
    assert!(sites.iter().eq(names.map(str::trim).iter().chain(&["ram[27][3]"])));

    scratch.write("list.tsv", "site\tcycle\nram[64][0]\t1\n");
    scratch.refuses(
        &format!("{CPU} --inject @/list.tsv"),
        &["list.tsv:2:", "`ram[0][0]` to `ram[63][7]`"],
    );
}

#[test]
fn a_list_gives_counts_and_no_rate() {
    let scratch = Scratch::new();
    scratch.write(
        "list.csv",
        "\u{feff}Our list;\r\nsite;cycle;width\r\n\r\ndriver;4;\r\ndriver;4;-\r\n",
    );
    let result =
        scratch.json(&format!("{PIPE} --inject @/list.csv --flux 1/cm2/h --sensitive-area 1um2"));
    assert_eq!((&result["method"]["kind"], &result["failures"]), (&"listed".into(), &2.into()));
    let gate = &result["gates"][0];
    assert!(
        [&result["fit"], &result["shares"], &gate["fit"], &gate["share"]]
            .iter()
            .all(|figure| figure.is_null())
    );
}

#[test]
fn an_open_latch_is_struck_while_it_holds_unless_a_list_says_otherwise() {
    let scratch = Scratch::new();
    scratch.write(
        "latch.v",
        "module pipe (input clk, d, output reg held, output reg q);
           always @(posedge clk) q <= d;
           always @* if (clk) held = q;
         endmodule",
    );
    let run = "campaign @/latch.v --vcd tests/campaign/pipe.vcd --observe held --outcomes @/o.csv";
    scratch.succeed(run);
    assert!(scratch.read("o.csv").contains("\nheld,4,4,,no,silent,second\n"));
    scratch.write("list.csv", "site,cycle,half\nheld,4,\nheld,4,first\nheld,4,Second\n");
    scratch.succeed(&format!("{run} --inject @/list.csv"));
    let classes: Vec<_> = scratch.rows("o.csv").into_iter().map(|row| row[5].clone()).collect();
    assert_eq!(classes, ["silent", "masked", "silent"]);
    let explain = "explain @/latch.v --vcd tests/campaign/pipe.vcd --observe held --site held";
    assert!(scratch.succeed(&format!("{explain} --at 4 --format json")).contains("\"silent\""));
}

#[test]
fn a_bad_row_is_refused_at_its_line() {
    let scratch = Scratch::new();
    let run = format!("{PIPE} --inject @/list.csv");
    for (row, cause) in [
        ("cpoy,1", "did you mean `copy`"),
        ("stage,1", "name one: stage["),
        ("d,1", "no gate or register drives `d`"),
        (",1", "no `site`"),
        ("copy,10", "cycles 0 to 9"),
        ("copy,-1", "no whole number"),
        ("copy,1.5", "no whole number"),
        ("copy,1,middle", "no half"),
        ("driver,1,second", "only a register"),
        ("driver,1,,200ps", "`width`"),
    ] {
        scratch.write("list.csv", format!("site,cycle,half,width\nidle,0\n{row}\n"));
        scratch.refuses(&run, &["list.csv:3:", cause]);
    }
    // A first row without a number is not taken for one of units.
    scratch.write("list.csv", "site,cycle\ncopy,one\nidle,0\n");
    scratch.refuses(&run, &["list.csv:2:", "no number"]);
    scratch.write("list.csv", "site,Cycle (ns)\ncopy,5\n");
    scratch.refuses(&run, &["list.csv:1:", "is in ns"]);
    scratch.write("list.csv", "site,cycle\ncopy,1\n");
    scratch.refuses(&format!("{run} --sites gates"), &["list.csv:2:", "`--sites` leaves out"]);
}
