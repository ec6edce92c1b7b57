use super::*;
use staircase_arithmetic::field::random::Random;
use staircase_runtime::{Context, Error, Result};
use staircase_text::Document;

const GF4: &str = "field = '2, a: a^2+a+1'\n";
const HERMITIAN: &str = "kind = 'evaluation'\nvariables = ['x', 'y']\n";

type Words = Vec<Vec<String>>;

fn ask(code: &str, words: Option<(&Words, bool)>) -> Result<Answer> {
    let text: String =
        words.iter().flat_map(|own| own.0).map(|word| format!("[{}]\n", word.join(", "))).collect();
    let (code, document) =
        (Document::new(code.as_bytes(), "code")?, Document::new(text.as_bytes(), "words")?);
    let question = match words {
        None => Question::Info { distance: false },
        Some((_, true)) => Question::Decode(&document),
        Some((_, false)) => Question::Encode(&document),
    };
    Definition::read(&code)?.answer(question, &Context::new(2)?)
}

fn distance(code: &str) -> Result<Option<usize>> {
    let code = Document::new(code.as_bytes(), "code")?;
    Ok(Definition::read(&code)?
        .answer(Question::Info { distance: true }, &Context::new(2)?)?
        .info
        .unwrap()
        .distance)
}

fn spelled(answer: &Answer) -> Vec<Option<Vec<String>>> {
    let text = |word: &Word| word.iter().map(|&at| answer.symbols[at as usize].clone()).collect();
    answer.words.iter().map(|own| own.as_ref().map(|own| text(&own.0))).collect()
}

fn encoded(code: &str, messages: &Words) -> Words {
    spelled(&ask(code, Some((messages, false))).unwrap()).into_iter().flatten().collect()
}

/// The non-zero elements of a field with q elements, whose generator is primitive.
fn units(code: &str, q: usize) -> Vec<String> {
    (1..q).map(|at| if code.contains("a:") { format!("a^{at}") } else { at.to_string() }).collect()
}

/// Every error of up to `weight` symbols, from position `from` on.
fn all_errors(from: usize, length: usize, units: usize, weight: usize) -> Vec<Vec<(usize, usize)>> {
    let terms =
        (from..length).filter(|_| weight > 0).flat_map(|at| (0..units).map(move |unit| (at, unit)));
    let longer = terms.flat_map(|term| {
        all_errors(term.0 + 1, length, units, weight - 1)
            .into_iter()
            .map(move |rest| [vec![term], rest].concat())
    });
    longer.chain([Vec::new()]).collect()
}

/// Decodes all the errors that it `corrects`, or so many `samples` of the heaviest, and some heavier ones.
fn exercise(code: &str, q: usize, corrects: usize, samples: Option<usize>) {
    let (info, units, mut random) =
        (ask(code, None).unwrap().info.unwrap(), units(code, q), Random::new(1));
    let (length, dimension) = (info.length, info.generator.len());
    assert_eq!(info.corrects, corrects, "{code}");
    let mut draw = |weight: usize| {
        let mut places = Vec::from_iter(0..length);
        let mut error = Vec::from_iter((0..weight).map(|_| {
            (
                places.swap_remove(random.below(places.len() as u64) as usize),
                random.below(q as u64 - 1) as usize,
            )
        }));
        error.sort_unstable();
        error
    };
    let mut errors = samples.map_or_else(
        || all_errors(0, length, q - 1, corrects),
        |count| (0..count).map(|at| draw(corrects - at % 2)).collect(),
    );
    errors.extend((0..samples.unwrap_or(200)).map(|at| draw(length.min(corrects + 1 + at % 3))));
    let sent =
        &encoded(code, &vec![(0..dimension).map(|at| units[at * at % (q - 1)].clone()).collect()])
            [0];
    let received = |error: &Vec<(usize, usize)>| {
        let mut word = sent.clone();
        error.iter().for_each(|&(at, unit)| word[at] = format!("{}+{}", word[at], units[unit]));
        word
    };
    let answer = ask(code, Some((&errors.iter().map(received).collect(), true))).unwrap();
    let mut others = Vec::new();
    for ((error, word), found) in errors.iter().zip(spelled(&answer)).zip(&answer.words) {
        if error.len() <= corrects {
            assert_eq!(word.as_ref(), Some(sent), "{code}: {error:?}");
            assert!(found.as_ref().unwrap().1.iter().eq(error.iter().map(|own| &own.0)));
        } else if let Some(word) = word {
            assert!(found.as_ref().unwrap().1.len() <= corrects);
            others.push(word);
        }
    }
    // A codeword is the encoding of its symbols at the generator's pivots.
    let described = ask(code, None).unwrap();
    let pivot =
        |row: &Word| row.iter().position(|&own| described.symbols[own as usize] != "0").unwrap();
    let messages = Vec::from_iter(
        others
            .iter()
            .map(|word| info.generator.iter().map(|row| word[pivot(row)].clone()).collect()),
    );
    assert!(others.is_empty() || encoded(code, &messages) == others, "{code}");
}

#[test]
fn linear_and_cyclic_codes_correct_every_pattern() {
    exercise(
        "field = '2'\nkind = 'cyclic'\nlength = 23\npolynomial = 'x^11+x^9+x^7+x^6+x^5+x+1'",
        2,
        3,
        None,
    );
    exercise(
        "field = '3'\nkind = 'cyclic'\nlength = 11\npolynomial = 'x^5+x^4-x^3+x^2-1'",
        3,
        2,
        None,
    );
    exercise(
        "field = '2'\nkind = 'cyclic'\nlength = 9\npolynomial = '(x^2+x+1)*(x^6+x^3+1)'",
        2,
        4,
        None,
    );
    exercise(
        &format!(
            "{GF4}kind = 'linear'\ngenerator = [[1,0,0,1,'a','a'], [0,1,0,'a',1,'a'], [0,0,1,'a','a',1]]"
        ),
        4,
        1,
        None,
    );
    exercise(
        "field = '7'\nkind = 'linear'\ncheck = [[1,1,1,1,1,1,1], [0,1,2,3,4,5,6], [0,1,4,2,2,4,1], [0,1,1,6,1,6,6]]",
        7,
        2,
        None,
    );
    // The quadratic residue code has the distance 11, and few words make its table partial.
    let residues = Vec::from_iter((1..24).map(|at| format!("x^{}", at * at % 47))).join("+");
    exercise(
        &format!("field = '2'\nkind = 'cyclic'\nlength = 47\npolynomial = '{residues}'"),
        2,
        5,
        Some(4),
    );
}

#[test]
fn reed_solomon_codes_correct_every_pattern() {
    exercise("field = '2, a: a^3+a+1'\nkind = 'reed-solomon'\ndistance = 5", 8, 2, None);
    exercise("field = '7'\nkind = 'reed-solomon'\ndistance = 6\nprimitive = 3", 7, 2, None);
    exercise("field = '7'\nkind = 'reed-solomon'\ndistance = 2\nprimitive = 3", 7, 0, None);
    exercise("field = '3, a: a^2+a+2'\nkind = 'reed-solomon'\ndistance = 7", 9, 3, Some(300));
    exercise(
        "field = '2, a: a^8+a^4+a^3+a^2+1'\nkind = 'reed-solomon'\ndistance = 33",
        256,
        16,
        Some(40),
    );
    exercise("field = '2, a: a^9+a^4+1'\nkind = 'reed-solomon'\ndistance = 11", 512, 5, Some(10));
}

#[test]
fn evaluation_codes_correct_to_half_the_order_bound() {
    for (checks, corrects) in [(1, 0), (3, 1), (5, 2), (7, 3)] {
        exercise(
            &format!("{GF4}{HERMITIAN}weights = [2, 3]\nideal = ['x^3-y^2-y']\nchecks = {checks}"),
            4,
            corrects,
            None,
        );
    }
    exercise(
        &format!(
            "field = '3, a: a^2+a+2'\n{HERMITIAN}weights = [3, 4]\nideal = ['x^4-y^3-y']\nchecks = 15"
        ),
        9,
        6,
        Some(400),
    );
    exercise(
        &format!(
            "field = '7'\n{HERMITIAN}weights = [2, 3]\nideal = ['2*y^2-x^3-x*y-5']\nchecks = 3"
        ),
        7,
        1,
        None,
    );
    // A Reed–Muller code in the plane, and a curve whose weights give no order.
    exercise(
        &format!("field = '5'\n{HERMITIAN}weights = [1, 1]\nideal = []\nchecks = 10"),
        5,
        2,
        None,
    );
    exercise(
        &format!("field = '7'\n{HERMITIAN}weights = [1, 1]\nideal = ['x*y-1']\nchecks = 5"),
        7,
        2,
        None,
    );
}

/// Its genus is 28, so N checks give the order bound N - 27 once N is large.
#[test]
fn the_hermitian_code_of_length_512_decodes_to_half_its_order_bound() {
    for (checks, corrects) in [(100, 36), (256, 114)] {
        let code = format!(
            "field = '2, a: a^6+a+1'\n{HERMITIAN}weights = [8, 9]\nideal = ['x^9-y^8-y']\nchecks = {checks}"
        );
        let info = ask(&code, None).unwrap().info.unwrap();
        assert_eq!(
            (info.length, info.generator.len(), info.order_bound),
            (512, 512 - checks, Some(checks - 27))
        );
        exercise(&code, 64, corrects, Some(6));
    }
}

#[test]
fn the_distance_is_the_least_weight_of_all_the_codewords() {
    let mut random = Random::new(2);
    for (field, q, dimension, length) in [
        ("2", 2, 9, 30),
        ("2", 2, 8, 11),
        ("2", 2, 7, 150),
        ("3", 3, 6, 16),
        ("2, a: a^2+a+1", 4, 5, 13),
        ("7", 7, 3, 9),
    ]
    .repeat(4)
    {
        let symbols = [vec!["0".into()], units(field, q)].concat();
        let mut row =
            |_| Vec::from_iter((0..length).map(|_| &symbols[random.below(q as u64) as usize]));
        let code = format!(
            "field = '{field}'\nkind = 'linear'\ngenerator = {:?}",
            Vec::from_iter((0..dimension).map(&mut row))
        );
        let rank = ask(&code, None).unwrap().info.unwrap().generator.len() as u32;
        let messages = (1..q.pow(rank))
            .map(|own| (0..rank).map(|at| symbols[own / q.pow(at) % q].clone()).collect())
            .collect();
        let least = encoded(&code, &messages)
            .iter()
            .map(|word| word.iter().filter(|own| *own != "0").count())
            .min();
        assert_eq!(distance(&code).unwrap(), least, "{code}");
    }
}

#[test]
fn a_long_search_or_a_large_table_is_refused() {
    let mut random = Random::new(3);
    let rows = Vec::from_iter((0..150).map(|_| Vec::from_iter((0..300).map(|_| random.below(2)))));
    assert!(
        matches!(distance(&format!("field = '2'\nkind = 'linear'\ngenerator = {rows:?}")), Err(Error::Limit(why)) if why.contains("search"))
    );
    let code = format!("field = '2147483647'\nkind = 'linear'\ngenerator = [{:?}]", [1; 9]);
    assert!(
        matches!(ask(&code, Some((&vec![vec!["1".into(); 9]], true))), Err(Error::Limit(why)) if why.contains("table"))
    );
}

#[test]
fn a_fault_has_its_line_and_cause() {
    let word =
        |text: &str| vec![vec!["0".to_owned(); 3], text.split(',').map(String::from).collect()];
    let good = format!("{GF4}kind = 'reed-solomon'\ndistance = 3");
    for (code, words, message) in [
        ("field = '4'\nkind = 'linear'", "", "code:1:9: the characteristic must be 0 or a prime"),
        ("field = '0'\nkind = 'linear'", "", "code:1:9: the field must be finite"),
        ("field = 2\nkind = 'goppa'", "", "code:2:8: the kind must be"),
        ("field = 2\nkind = linear", "", "code:2:8: this is not TOML"),
        ("field = 2\nkind = 'cyclic'\nlenght = 7", "", "code:3:1: this kind of code has the keys"),
        ("field = 2\nkind = 'cyclic'\nlength = 7\npolynomial = 'y+1'", "", "code:4:14: "),
        (
            "field = 2\nkind = 'linear'\ncheck = [[1, 0],\n[1]]",
            "",
            "code:4:1: this row has length 1",
        ),
        (
            "field = 7\nkind = 'reed-solomon'\ndistance = 3\nprimitive = 2",
            "",
            "code:4:13: this element is not primitive",
        ),
        (&good, "1,b,0", "words:2:5: "),
        (&good, "1,3,0", "words:2:5: this integer would count only modulo 2"),
        (&good, "1,a", "words:2:2: this word has length 2, but the code has length 3"),
    ] {
        let found = ask(code, Some((&word(words), true))).err().unwrap().to_string();
        assert!(found.starts_with(message), "{found}");
    }
}
