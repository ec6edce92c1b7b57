//! The coordinator's key and the roles' secrets, and the access files that are made from them.

use crate::store;
use serde::{Deserialize, Serialize};
use staircase_proto::access::{Access, VERSION, check_address, read_toml, write_toml};
use staircase_proto::{dial::SERVER_NAME, system::random};
use staircase_runtime::{Error, Result};
use std::path::Path;

pub const DEFAULT_PORT: u16 = 7419;
const FILE: &str = "coordinator.toml";

#[derive(Clone, Serialize, Deserialize)]
pub struct Credentials {
    version: u32,
    /// The port that was last served, so that copies of the access files stay valid.
    pub port: u16,
    /// The address that was last given with `--advertise`.
    pub advertise: Option<String>,
    pub client_secret: String,
    pub worker_secret: String,
    pub certificate: String,
    pub key: String,
}

fn secret() -> Result<String> {
    (0..4).map(|_| Ok(format!("{:016x}", random()?))).collect()
}

/// `HOST:PORT`, from that or from a host alone.
pub fn with_port(address: &str, port: u16) -> Result<String> {
    let whole = format!("{address}:{port}");
    match check_address(address) {
        Ok(()) => Ok(address.into()),
        Err(why) => check_address(&whole).map(|()| whole).map_err(|_| Error::Input(why)),
    }
}

impl Credentials {
    fn generate() -> Result<Self> {
        // A handshake on this curve takes a twentieth of the time that it does on P-384.
        let made =
            rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).and_then(|signing_key| {
                let cert = rcgen::CertificateParams::new([SERVER_NAME.to_owned()])?
                    .self_signed(&signing_key)?;
                Ok(rcgen::CertifiedKey { cert, signing_key })
            });
        let made =
            made.map_err(|why| Error::Failed(format!("cannot make a certificate: {why}")))?;
        Ok(Self {
            version: VERSION,
            port: DEFAULT_PORT,
            advertise: None,
            client_secret: secret()?,
            worker_secret: secret()?,
            certificate: made.cert.pem(),
            key: made.signing_key.serialize_pem(),
        })
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        let read: Self = read_toml(&path)?;
        let secrets = [&read.client_secret, &read.worker_secret];
        if secrets[0] == secrets[1] || secrets.iter().any(|secret| secret.len() < 32) {
            let why = "the two secrets must differ, and have 32 characters or more";
            return Err(Error::Input(format!("{}: {why}", path.display())));
        }
        Ok(read)
    }

    pub fn read_or_generate(folder: &Path) -> Result<Self> {
        // A file that cannot be seen just now must not be replaced, which shuts everyone out.
        match folder.join(FILE).try_exists() {
            Ok(false) => Self::generate(),
            _ => Self::read(folder),
        }
    }

    /// Writes all three files. Those of the roles point to `address`.
    pub fn write(&self, folder: &Path, address: &str) -> Result<()> {
        write_toml(
            &folder.join(FILE),
            "The coordinator's key and both secrets. Keep it private.",
            self,
        )?;
        for (role, secret) in [("worker", &self.worker_secret), ("client", &self.client_secret)] {
            let access = Access {
                version: VERSION,
                address: address.into(),
                secret: secret.clone(),
                certificate: self.certificate.clone(),
            };
            let comment = format!("Admits a {role} to a Staircase cluster. Keep it private.");
            write_toml(&folder.join(format!("{role}.toml")), &comment, &access)?;
        }
        Ok(())
    }
}

/// Writes the access files without starting a coordinator, and gives the address in them. The key
/// and the secrets that are already there are kept, unless they are to be replaced.
pub fn make_access_files(folder: &Path, advertise: Option<&str>, replace: bool) -> Result<String> {
    let _lock = store::lock(folder)?;
    let mut credentials = match (Credentials::read_or_generate(folder), replace) {
        (old, false) => old?,
        (Ok(Credentials { port, advertise, .. }), true) => {
            Credentials { port, advertise, ..Credentials::generate()? }
        }
        (Err(_), true) => Credentials::generate()?,
    };
    if let Some(advertise) = advertise {
        let address = with_port(advertise, credentials.port)?;
        let port = address.rsplit(':').next().and_then(|port| port.parse().ok());
        credentials.port = port.unwrap_or(credentials.port);
        credentials.advertise = Some(address);
    }
    let earlier = || Access::read(&folder.join("client.toml")).ok().map(|access| access.address);
    let address = credentials.advertise.clone().or_else(earlier);
    let address = address.unwrap_or_else(|| format!("127.0.0.1:{}", credentials.port));
    credentials.write(folder, &address).map(|()| address)
}
