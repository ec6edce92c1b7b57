//! Times and sizes, as people write them.

use std::time::Duration;

/// A positive number and the unit after it, in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim().parse().ok().filter(|&number: &f64| number > 0.0)?;
    Some((number, unit.trim().to_lowercase()))
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let parsed = quantity(text).and_then(|(number, unit)| {
        let seconds = match unit.as_str() {
            "ms" => 0.001,
            "" | "s" => 1.0,
            "m" | "min" => 60.0,
            "h" => 3600.0,
            "d" => 86_400.0,
            _ => return None,
        };
        Duration::try_from_secs_f64(number * seconds).ok()
    });
    parsed.ok_or("expected a positive time, such as 90, 90s, 5m, 2h or 1d")
}

/// Units are powers of 1024, and a bare number counts bytes.
pub fn bytes(text: &str) -> Result<u64, &'static str> {
    let parsed = quantity(text).and_then(|(number, unit)| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
        let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix)?;
        Some((number * 1024f64.powi(power as i32)) as u64)
    });
    parsed.ok_or("expected a positive size, such as 512M, 4G or 1T")
}

#[cfg(test)]
mod tests {
    use super::*;
    use staircase_proto::words::show_bytes;

    #[test]
    fn times() {
        for (text, seconds) in [("90", 90), ("90s", 90), ("1.5m", 90), ("2h", 7200), ("1d", 86400)]
        {
            assert_eq!(duration(text), Ok(Duration::from_secs(seconds)));
        }
        for text in ["", "0", "-1", "inf", "nan", "5x", "1h30m", &"9".repeat(400)] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes() {
        for (text, size) in [("512M", 1 << 29), ("4gb", 1 << 32), ("0.5 TiB", 1 << 39), ("7", 7)] {
            assert_eq!(bytes(text), Ok(size));
        }
        assert!(["", "0", "G", "4X"].iter().all(|text| bytes(text).is_err()));
        assert_eq!([100, 3 << 29].map(show_bytes), ["100 bytes", "1.5 GiB"]);
    }
}
