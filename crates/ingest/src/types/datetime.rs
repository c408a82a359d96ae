//! Calendar times as seconds. Only their differences are used, so one without a zone is taken as UTC.

/// Seconds since 1970 of `[year, month, day, hour, minute]` and a second, if that is a valid time.
pub(crate) fn seconds([year, month, day, hour, minute]: [u32; 5], second: f64) -> Option<f64> {
    let valid = (1..=12).contains(&month) && (1..=31).contains(&day) && hour < 24 && minute < 60;
    if !valid || !(0.0..61.0).contains(&second) {
        return None;
    }
    // Counting years from March puts the leap day last.
    let year = i64::from(year) - i64::from(month < 3);
    let day_of_year = i64::from((153 * ((month + 9) % 12) + 2) / 5 + day - 1);
    let days = year * 365 + year / 4 - year / 100 + year / 400 + day_of_year - 719_468;
    Some((days * 86_400 + i64::from(hour * 3600 + minute * 60)) as f64 + second)
}

/// `2024-03-01 10:20:30.123`, also with slashes, a `T` or a zone such as `Z` or `+01:00`; or the time of day alone.
///
/// Where the year comes last, the day is taken to come first unless that is impossible. A wrong
/// guess moves all the times of one day alike.
pub(crate) fn parse(text: &str) -> Option<f64> {
    if !text.contains(':') {
        return None;
    }
    let (date, time) = text
        .trim_end_matches('Z')
        .split_once([' ', 'T'])
        .unwrap_or(("1970-01-01", text));
    let (time, zone) = time.split_at(time.find(['+', '-']).unwrap_or(time.len()));
    let (mut date, mut time) = (date.splitn(3, ['-', '/', '.']), time.splitn(3, ':'));
    let whole = |part: Option<&str>| part?.parse::<u32>().ok();
    let mut fields = [
        whole(date.next())?,
        whole(date.next())?,
        whole(date.next())?,
        whole(time.next())?,
        whole(time.next())?,
    ];
    if fields[2] >= 1000 {
        fields.swap(0, 2);
        if fields[1] > 12 {
            fields.swap(1, 2);
        }
    }
    let local_s = seconds(
        fields,
        time.next()?.trim_end().replace(',', ".").parse().ok()?,
    )?;
    if zone.is_empty() {
        return Some(local_s);
    }
    let hours_and_minutes: i16 = zone
        .replace(':', "")
        .parse()
        .ok()
        .filter(|_| zone.len() >= 5)?;
    Some(
        local_s
            - f64::from(hours_and_minutes / 100) * 3600.0
            - f64::from(hours_and_minutes % 100) * 60.0,
    )
}
