//! Every command in every kind of field.

use super::Cluster;
use crate::fields::MERSENNE;
use crate::support::Outcome;
use std::fs;

#[test]
fn each_command_prints_the_local_bytes_in_each_field() {
    let cluster = Cluster::start("a*x^2+y^2-1, x*y-a-1", "");
    let _worker = cluster.worker("a");
    for (name, text) in [("other", "x*y-a-1, a*x"), ("one", "x^3+a*y^2"), ("rows", "[a,x],[y,1/a]")]
    {
        fs::write(cluster.folder.path(name), text).unwrap();
    }
    let commands = "gb in --order lex;solve in;eliminate in --vars x;resultant in --vars x;\
        discriminant one --vars x;det rows;reduce in other;member in other --cofactors;\
        ideal intersect in other;ideal saturate in other;ideal equal in other;radical in;\
        hilbert in;syzygies in;resolve in;milnor one;verify in other;poly factor one;\
        ideal decompose in;gb one --modulo other;algebra in --by x;module fitting rows";
    for field in [
        format!("--characteristic {MERSENNE} --extension a^2+1"),
        "--characteristic 2 --extension a^8+a^4+a^3+a+1".into(),
        "--extension a^2-2".into(),
        "--parameters a".into(),
    ] {
        for command in commands.split(';') {
            let arguments = format!("{command} {field} -q --seed 1");
            let local: Outcome = cluster.folder.command(&arguments).output().unwrap().into();
            assert_eq!(cluster.run(&arguments).answer(), local.answer(), "{arguments}");
        }
    }
}

#[test]
fn conditions_and_denominators_reach_the_client() {
    let cluster = Cluster::start("x,y\n0, a\n(x+a*y)/(y-1), x+y", "");
    let _worker = cluster.worker("a");
    let id = cluster.submit("in --conditions");
    let (found, local) =
        (cluster.run(&format!("result {id} --wait")), cluster.folder.run("in --conditions"));
    assert!(found.answer() == local.answer() && found.err.contains("denominator y-1"), "{found:?}");
    assert_eq!(
        cluster.run(&format!("result {id} --format json")).answer(),
        cluster.folder.run("in --conditions --format json").answer()
    );
}
