//! What the name of a column or an attribute says.

/// A name in lower case, without spaces and punctuation.
pub(crate) fn plain_name(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a name, in lower case: `SITE_ID`, `siteId` and `Site (id)` have the same two.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut last = ' ';
    for letter in name.chars() {
        if last.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(if letter.is_alphanumeric() { letter } else { ' ' }.to_lowercase());
        last = letter;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// Whether any word of a name is among those of `list`, which spaces divide.
pub(crate) fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| is_among(word, list))
}

pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

/// Whether a heading is one of the nouns of `list`, bare or as in `movieId` and `site_name`.
pub(crate) fn names_one_of(heading: &str, list: &str) -> bool {
    const ENDINGS: &[&str] = &["", "s", "id", "name", "no", "index", "idx", "key", "hash", "code"];
    let name = plain_name(heading);
    let mut endings = list.split_ascii_whitespace().filter_map(|noun| name.strip_prefix(noun));
    endings.any(|ending| ENDINGS.contains(&ending))
}

/// Whether a heading names an amount that records have, so neither a box nor the end of a link.
pub(crate) fn is_field(heading: &str) -> bool {
    const FIELDS: &str = "time timestamp date year month day hour rating score rank count counts \
        size bytes price cost age population value amount quantity capacity length width height \
        distance delay latency rtt lat latitude lon lng longitude elevation altitude temperature \
        frequency rate ratio seed views requests bitrate duration xcoord ycoord easting northing \
        margin probability objective";
    // `Price_A` and `distance to Bern` name boxes, so only the last word counts; a unit is none.
    let bare = heading.split(['(', '[']).next().unwrap_or(heading);
    words(bare).last().is_some_and(|word| is_among(word, FIELDS))
}

/// Whether there are both an `x` and a `y` among the headings.
pub(crate) fn has_axes<'a>(headings: impl Iterator<Item = &'a str> + Clone) -> bool {
    let names_axis = |heading: &str, axis: &str| {
        let rest = plain_name(heading).replacen(axis, "", 1);
        has_word(heading, axis) && (rest.is_empty() || is_among(&rest, "coord coordinate pos km m"))
    };
    ["x", "y"].iter().all(|axis| headings.clone().any(|heading| names_axis(heading, axis)))
}
