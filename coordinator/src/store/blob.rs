//! Files whose damage is always noticed.
//!
//! A blob is `MAGIC` and then frames. A frame is a 32-bit length, with its top bit set in the last
//! frame, the bytes, and their 64-bit XXH3. The hash is seeded with the blob's name, the frame's
//! number and the length word, so a frame that is moved, or a blob cut short, fails too. A reader
//! gives out only bytes that it has checked, but for pieces, which have checksums of their own.

use staircase_proto::{Bytes, CHUNK_BYTES, SKEW_BYTES, disk};
use staircase_runtime::packed::Unpacker;
use staircase_runtime::wire::held::offsets;
use std::fs::File;
use std::io::{self, ErrorKind, IoSlice, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;
use twox_hash::XxHash3_64;

/// The last byte is the version.
const MAGIC: &[u8; 8] = b"stairbl\x01";
/// The same frames, whose bytes are packed text.
const PACKED_MAGIC: &[u8; 8] = b"stairbl\x02";
const LAST: u32 = 1 << 31;
/// Part of the format. It matches a chunk, so that a frame is sent as it is read.
const FRAME_BYTES: usize = 256 << 10;
const _: () = assert!(FRAME_BYTES <= CHUNK_BYTES);

#[derive(Clone, Debug)]
pub struct Blob {
    path: PathBuf,
    seed: u64,
    magic: &'static [u8; 8],
}

fn checksum(seed: u64, frame: u64, word: u32, bytes: &[u8]) -> [u8; 8] {
    let seed = seed.wrapping_add(frame << 32 | u64::from(word));
    XxHash3_64::oneshot_with_seed(seed, bytes).to_le_bytes()
}

fn damaged() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "it is damaged")
}

/// Any other error may pass, and must not be taken for damage, which is deleted.
fn cut_short(why: io::Error) -> io::Error {
    if why.kind() == ErrorKind::UnexpectedEof { damaged() } else { why }
}

impl Blob {
    /// `name` is the same wherever the file is moved.
    pub fn new(path: PathBuf, name: &str) -> Self {
        Self { path, seed: XxHash3_64::oneshot(name.as_bytes()), magic: MAGIC }
    }

    /// The same blob, for packed text. It may also be of version 1, since plain text is packed text.
    pub fn packed(self) -> Self {
        Self { magic: PACKED_MAGIC, ..self }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn remove(&self) -> io::Result<()> {
        super::delete(&self.path)
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new("."))
    }

    /// The blob appears, whole, when the writer is committed. It outlives the process, and may
    /// be damaged by a power cut.
    pub fn create(&self) -> io::Result<BlobWriter> {
        let mut file = tempfile::Builder::new().prefix(".partial-").tempfile_in(self.folder())?;
        file.as_file_mut().write_all(self.magic)?;
        let (file, path) = file.into_parts();
        let (blob, file, pending) = (self.clone(), Some(file), Vec::new());
        Ok(BlobWriter {
            blob,
            path,
            file,
            pending,
            frames: 0,
            length: 0,
            durable: false,
            behind: disk::WriteBehind::default(),
        })
    }

    /// The same, and it outlives a power cut.
    pub fn create_durable(&self) -> io::Result<BlobWriter> {
        Ok(BlobWriter { durable: true, ..self.create()? })
    }

    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let mut writer = self.create()?;
        contents(&mut writer)?;
        writer.commit()
    }

    /// Damage is `ErrorKind::InvalidData`.
    pub fn open(&self) -> io::Result<BlobReader> {
        let mut reader =
            BlobReader { file: File::open(&self.path)?, seed: self.seed, frames: 0, ended: false };
        if [*MAGIC, *self.magic].contains(&reader.word()?) { Ok(reader) } else { Err(damaged()) }
    }

    /// Goes on where a reader stopped. Every frame before the last is full.
    pub fn open_after(&self, frames: u64) -> io::Result<BlobReader> {
        let mut reader = BlobReader { frames, ..self.open()? };
        reader.file.seek_relative(frames as i64 * (4 + FRAME_BYTES as i64 + 8))?;
        Ok(reader)
    }

    pub fn read(&self) -> io::Result<Vec<u8>> {
        let (mut reader, mut bytes) = (self.open()?, Vec::new());
        bytes.try_reserve_exact(reader.file.metadata()?.len() as usize)?;
        while reader.append_frame(&mut bytes)? {}
        Ok(bytes)
    }

    /// `count` pieces from number `first` on, out of the stored pieces of a result.
    pub fn read_pieces(&self, first: u64, count: u64) -> io::Result<Vec<Bytes>> {
        let mut file = File::open(&self.path)?;
        let size = file.metadata()?.len();
        let mut read = |mut start: u64, end: u64| {
            let length = end.checked_sub(start).filter(|_| end <= size).ok_or_else(damaged)?;
            let (mut bytes, frame) = (vec![0; length as usize], FRAME_BYTES as u64);
            let mut rest = &mut bytes[..];
            while let Some(part) =
                rest.split_off_mut(..rest.len().min((frame - start % frame) as usize))
                && !part.is_empty()
            {
                file.seek(SeekFrom::Start(MAGIC.len() as u64 + 4 + start + start / frame * 12))?;
                file.read_exact(part).map_err(cut_short)?;
                start += part.len() as u64;
            }
            io::Result::Ok(bytes)
        };
        let offsets = offsets(&read(8 * first, 8 * (first + count + 1))?);
        let (start, end) = (offsets[0], offsets[offsets.len() - 1]);
        let all = Bytes::from(offsets.is_sorted().then(|| read(start, end)).ok_or_else(damaged)??);
        let piece =
            |ends: &[u64]| all.slice((ends[0] - start) as usize..(ends[1] - start) as usize);
        Ok(offsets.windows(2).map(piece).collect())
    }

    /// Writes the text of a blob of packed text.
    pub fn unpack_to(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut unpacker = Unpacker::default();
        self.open()?.try_for_each(|frame| unpacker.write(&frame?, out).map(drop))
    }
}

pub struct BlobWriter {
    blob: Blob,
    path: TempPath,
    /// `None` while it rests.
    file: Option<File>,
    pending: Vec<u8>,
    frames: u64,
    length: u64,
    durable: bool,
    behind: disk::WriteBehind,
}

impl BlobWriter {
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Closes the file until more is written, so that a slow peer holds no open file.
    pub fn rest(&mut self) -> io::Result<()> {
        self.behind.wait()?;
        self.file.take().map_or(Ok(()), disk::close)
    }

    fn file(&mut self) -> io::Result<&mut File> {
        let reopen = || {
            let mut file = File::options().write(true).open(&self.path)?;
            file.seek(SeekFrom::End(0)).map(|_| file)
        };
        let file = self.file.take().map_or_else(reopen, Ok)?;
        Ok(self.file.insert(file))
    }

    fn frame(&mut self, bytes: &[u8], flag: u32) -> io::Result<()> {
        let word = bytes.len() as u32 | flag;
        let (head, tail) = (word.to_le_bytes(), checksum(self.blob.seed, self.frames, word, bytes));
        let mut parts = &mut [IoSlice::new(&head), IoSlice::new(bytes), IoSlice::new(&tail)][..];
        while !parts.is_empty() {
            match self.file()?.write_vectored(parts) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(written) => IoSlice::advance_slices(&mut parts, written),
                Err(why) if why.kind() == ErrorKind::Interrupted => {}
                Err(why) => return Err(why),
            }
        }
        self.frames += 1;
        match self.file.as_ref().filter(|_| self.durable) {
            Some(file) => self.behind.note(file, bytes.len()),
            None => Ok(()),
        }
    }

    pub fn commit(mut self) -> io::Result<()> {
        let pending = std::mem::take(&mut self.pending);
        self.frame(&pending, LAST)?;
        self.behind.wait()?;
        self.file
            .take()
            .map_or(Ok(()), if self.durable { disk::sync_and_close } else { disk::close })?;
        self.path.persist(&self.blob.path)?;
        if self.durable { disk::sync_name(&self.blob.path) } else { Ok(()) }
    }
}

impl Write for BlobWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = &bytes[..bytes.len().min(FRAME_BYTES - self.pending.len())];
        if taken.len() == FRAME_BYTES {
            self.frame(taken, 0)?;
        } else {
            self.pending.extend_from_slice(taken);
            if self.pending.len() == FRAME_BYTES {
                let mut full = std::mem::take(&mut self.pending);
                self.frame(&full, 0)?;
                full.clear();
                self.pending = full;
            }
        }
        self.length += taken.len() as u64;
        Ok(taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives the checked frames in turn.
pub struct BlobReader {
    file: File,
    seed: u64,
    frames: u64,
    ended: bool,
}

impl BlobReader {
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    fn word<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut word = [0; N];
        self.file.read_exact(&mut word).map(|()| word).map_err(cut_short)
    }

    /// False after the last frame, or after an error.
    fn append_frame(&mut self, bytes: &mut Vec<u8>) -> io::Result<bool> {
        if std::mem::replace(&mut self.ended, true) {
            return Ok(false);
        }
        let word = u32::from_le_bytes(self.word()?);
        let (start, length) = (bytes.len(), (word & !LAST) as usize);
        if length > FRAME_BYTES {
            return Err(damaged());
        }
        bytes.resize(start + length, 0);
        self.file.read_exact(&mut bytes[start..]).map_err(cut_short)?;
        if self.word()? != checksum(self.seed, self.frames, word, &bytes[start..]) {
            return Err(damaged());
        }
        (self.frames, self.ended) = (self.frames + 1, word & LAST != 0);
        Ok(true)
    }
}

impl Iterator for BlobReader {
    type Item = io::Result<Bytes>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut bytes = vec![0; SKEW_BYTES];
        let more = self.append_frame(&mut bytes);
        more.map(|more| more.then(|| Bytes::from(bytes).slice(SKEW_BYTES..))).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use staircase_runtime::wire::held::table_of_pieces;
    use std::fs;

    #[test]
    fn pieces_are_read_across_frames() {
        let folder = tempfile::tempdir().unwrap();
        let blob = Blob::new(folder.path().join("a"), "a");
        let piece = |length: usize| Bytes::from_iter((0..length).map(|i| (i % 251 + length) as u8));
        let pieces = [FRAME_BYTES - 50, 0, 9, 2 * FRAME_BYTES, 3].map(piece);
        blob.write(|out| out.write_all(&[table_of_pieces(&pieces), pieces.concat()].concat()))
            .unwrap();
        for (first, count) in [(0, 5), (1, 2), (3, 1), (4, 1)] {
            assert!(
                blob.read_pieces(first as u64, count as u64).unwrap() == pieces[first..][..count]
            );
        }
        assert!(blob.read_pieces(4, 2).is_err() && blob.read_pieces(1 << 31, 1).is_err());
    }

    #[test]
    fn what_is_written_comes_back_and_any_damage_is_noticed() {
        let folder = tempfile::tempdir().unwrap();
        let blob = Blob::new(folder.path().join("a"), "a");
        for length in [0, 5, FRAME_BYTES, 2 * FRAME_BYTES + 77] {
            let bytes: Vec<u8> = (0..length).map(|i| (i % 251) as u8).collect();
            let (first, rest) = bytes.split_at(length / 3);
            blob.write(|out| out.write_all(first).and_then(|()| out.write_all(rest))).unwrap();
            assert_eq!(blob.read().unwrap(), bytes);
            assert!(Blob::new(blob.path.clone(), "b").read().is_err());

            let sound = fs::read(&blob.path).unwrap();
            let edges = (0..20).chain(FRAME_BYTES + 8..FRAME_BYTES + 26).chain([sound.len() - 1]);
            for at in edges.filter(|&at| at < sound.len()) {
                let mut flipped = sound.clone();
                flipped[at] ^= 0x80;
                for broken in [&flipped[..], &sound[..at]] {
                    fs::write(&blob.path, broken).unwrap();
                    assert_eq!(blob.read().unwrap_err().kind(), ErrorKind::InvalidData, "{at}");
                }
            }
        }
    }
}
