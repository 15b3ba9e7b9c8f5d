//! NumPy's `.npy` and `.npz` files, and SciPy's sparse matrices in the latter.

mod element;
mod header;
mod payload;
mod sparse;

use super::error::{DataError, Result, quoted};
use super::options::Options;
use super::{Array, Contents, Format, memory};
pub(super) use element::{Element, half};
use header::Header;
use payload::Extent;
pub(super) use payload::{ColumnMajor, checked};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use zip::{CompressionMethod, ZipArchive, result::ZipError};

pub(super) const NPY: Format = Format { name: "a .npy file", extensions: &["npy"], options: &[], read: read_npy };
pub(super) const NPZ: Format = Format { name: "a .npz file", extensions: &["npz"], options: &["key"], read: read_npz };

/// Deflate cannot shrink anything further than this.
const DEFLATE_RATIO: u64 = 1032;

fn read_npy(path: &Path, _: Options) -> Result<Contents> {
    let mut file = File::open(path)?;
    let header = Header::read(&mut file)?;
    let extent = Extent { path, start: 0, length: file.metadata()?.len(), checksum: None };
    payload::read_stored(&header, &extent).map(Contents::One)
}

fn read_npz(path: &Path, options: Options) -> Result<Contents> {
    let mut archive = Archive::open(path)?;
    if sparse::is_sparse(&archive) {
        return sparse::read(&mut archive).map(Contents::One);
    }
    let key = options.text("key")?.filter(|key| archive.has(key));
    let names = key.map_or_else(|| archive.names.clone(), |key| vec![key]);
    let entry = |name: String| {
        let array = archive.array(&name).unwrap_or_else(Array::unusable);
        (name, array)
    };
    Ok(Contents::Named(names.into_iter().map(entry).collect()))
}

impl From<ZipError> for DataError {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::UnsupportedArchive(cause) => DataError::new(format!("the zip archive cannot be read: {cause}")),
            _ => DataError::new("this is not a readable zip archive, as its extension promises")
                .hint("the file may be cut short, protected by a password, or of another format"),
        }
    }
}

struct Archive<'a> {
    path: &'a Path,
    zip: ZipArchive<BufReader<File>>,
    /// The members' names in the archive's order, without `.npy`.
    names: Vec<String>,
}

impl<'a> Archive<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        let file = File::open(path)?;
        let file_bytes = file.metadata()?.len();
        let zip = ZipArchive::new(BufReader::new(file))?;
        let (mut names, mut expanded) = (Vec::new(), 0u64);
        for index in 0..zip.len() {
            let member = zip.by_index_data(index)?;
            expanded = expanded.saturating_add(member.size());
            let name = member.name()?;
            names.push(name.strip_suffix(".npy").unwrap_or(&name).to_owned());
        }
        memory::check_decompressed(file_bytes, expanded)?;
        if expanded / DEFLATE_RATIO > file_bytes || zip.has_duplicate_names() {
            return Err(DataError::new("the archive's directory is damaged"));
        }
        Ok(Self { path, zip, names })
    }

    fn has(&self, name: &str) -> bool {
        self.index(name).is_ok()
    }

    fn index(&self, name: &str) -> Result<usize> {
        let index = self.zip.index_for_name(&format!("{name}.npy")).or_else(|| self.zip.index_for_name(name));
        index.ok_or_else(|| DataError::new("this part is missing"))
    }

    fn array(&mut self, name: &str) -> Result<Array> {
        self.index(name).and_then(|index| self.array_at(index)).map_err(|error| error.at(quoted(name)))
    }

    fn array_at(&mut self, index: usize) -> Result<Array> {
        let mut member = self.zip.by_index(index)?;
        let header = Header::read(&mut member)?;
        let length = member.size();
        if let Some(start) = member.data_start().filter(|_| member.compression() == CompressionMethod::Stored) {
            let extent = Extent { path: self.path, start, length, checksum: Some(member.crc32()) };
            return payload::read_stored(&header, &extent);
        }
        let array = payload::read_stream(&header, length, &mut member)?;
        // The archive compares checksums when a member is read to its end.
        io::copy(&mut member.take(1), &mut io::sink())?;
        Ok(array)
    }

    /// A member that holds one short ASCII string, as bytes or as UTF-32.
    fn word(&mut self, name: &str) -> Result<String> {
        let mut member = self.zip.by_index(self.index(name)?)?;
        Header::read(&mut member)?;
        let mut bytes = Vec::new();
        member.take(64).read_to_end(&mut bytes)?;
        Ok(bytes.into_iter().filter(|&byte| byte != 0).map(char::from).collect())
    }
}
