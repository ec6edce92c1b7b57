//! The answer to a question for pieces, which a worker or the store gives.

use crate::{Bytes, CHUNK_BYTES, Pieces, Shipment};

/// The peer that stands for the coordinator's store.
pub const STORE: u64 = 0;

/// The pieces for each entry of a question, where they were found.
pub type Found = Vec<Option<Vec<Bytes>>>;

/// The messages that carry `found` to `peer`.
pub fn answer(peer: u64, call: u64, found: &Found) -> impl Iterator<Item = Shipment> + use<> {
    let bytes: usize = found.iter().flatten().flatten().map(|piece| 8 + piece.len()).sum();
    let mut data = Vec::with_capacity(found.len() + bytes);
    for pieces in found {
        data.push(pieces.is_some().into());
        for piece in pieces.iter().flatten() {
            data.extend_from_slice(&(piece.len() as u64).to_le_bytes());
            data.extend_from_slice(piece);
        }
    }
    let data = Bytes::from(data);
    (0..data.len().max(1)).step_by(CHUNK_BYTES).map(move |start| {
        let end = data.len().min(start + CHUNK_BYTES);
        let (data, last) = (data.slice(start..end), end == data.len());
        Shipment { peer, call, data, last, ..Shipment::default() }
    })
}

/// Reads the data of an answer. What it lacks counts as not found.
pub fn unpack(mut data: Bytes, wanted: &[Pieces]) -> Found {
    let mut take = |count: u64| (count <= data.len() as u64).then(|| data.split_to(count as usize));
    let mut pieces = |wanted: &Pieces| {
        take(1).filter(|flag| flag[0] == 1)?;
        let piece = |_| {
            let length = u64::from_le_bytes(take(8)?[..].try_into().ok()?);
            take(length)
        };
        (0..wanted.count).map(piece).collect()
    };
    wanted.iter().map(&mut pieces).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_comes_back_whole_and_one_that_is_cut_short_loses_only_its_end() {
        let long = Bytes::from(vec![7; CHUNK_BYTES + 5]);
        let found = vec![Some(vec![long, Bytes::new()]), None, Some(vec![Bytes::from("x")])];
        let wanted = [2, 9, 1].map(|count| Pieces { count, ..Pieces::default() });
        let parts: Vec<_> = answer(1, 2, &found).collect();
        assert_eq!(Vec::from_iter(parts.iter().map(|part| part.last)), [false, true]);
        let data = Bytes::from(Vec::from_iter(parts.iter().map(|part| &part.data[..])).concat());
        assert!(unpack(data.clone(), &wanted) == found);
        assert!(unpack(data.slice(..data.len() - 1), &wanted) == [found[0].clone(), None, None]);
    }
}
