//! Generates the messages and services, with no need for `protoc`.

use prost::Message;
use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=staircase");
    let served = ["staircase/v1/jobs.proto", "staircase/v1/workers.proto"];
    let descriptors = protox::compile(served, ["."])?.encode_to_vec();
    fs::write(Path::new(&env::var("OUT_DIR")?).join("descriptors.bin"), descriptors)?;
    let all = protox::compile(served.iter().chain(&["staircase/v1/driver.proto"]), ["."])?;
    tonic_prost_build::configure().bytes(".").btree_map(".").compile_fds(all)?;
    Ok(())
}
