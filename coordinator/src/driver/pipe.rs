//! Messages over a pipe, each after its length.

use prost::Message;
use std::io::{self, Read, Write};

pub fn send(pipe: &mut impl Write, message: &impl Message) -> io::Result<()> {
    let mut bytes = (message.encoded_len() as u32).to_le_bytes().to_vec();
    message.encode(&mut bytes)?;
    pipe.write_all(&bytes).and_then(|()| pipe.flush())
}

pub fn receive<M: Message + Default>(pipe: &mut impl Read) -> io::Result<M> {
    let (mut length, mut bytes) = ([0; 4], Vec::new());
    pipe.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length);
    if pipe.take(length.into()).read_to_end(&mut bytes)? < length as usize {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(M::decode(&bytes[..])?)
}
