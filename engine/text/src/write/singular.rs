//! A Singular script.

use super::elements::terms_of;
use super::names::{Names, given, is_identifier, is_listed};
use super::{Document, Notation, Speller, WriteOptions, comments};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::joined;
use staircase_polynomials::{Order, Ring, System};
use staircase_runtime::{Error, Result};

/// What `reservedNameList()` and `names(Top)` print in Singular 4.3 and 4.4, and the implicit names.
const RESERVED: &str = "\
    ASSUME Current ERROR Float GCD IN LIB NF QQ RETURN Standard TRACE Top ZZ alias align and \
    apply attrib bareiss basering betti bigint bigintmat bigintvec bracket branchTo break \
    breakpoint char char_series charstr chinrem cleardenom close coef coeffs continue contract \
    convhull create_ring cring crossprod datetime dbprint def defined deg degBound degree delete \
    denominator det diff dim div division dump echo eliminate else envelope eval example execute \
    exit export exportto extgcd facstd factmodd factorize farey fetch fglm fglmquot find finduni \
    for forif fprintf freemodule fres frwalk gcd gen getdump groebner help highcorner hilb \
    hilbRing homog hres ideal if imap impart importfrom indepSet insert int interpolation \
    interred intersect intmat intvec jacob janet jet kbase keepring kernel kill killattrib \
    koszul kres laguerre lead leadcoef leadexp leadmonom lift liftstd link list listvar load \
    lres ludecomp luinverse lusolve map matrix max maxideal memory min minbase minor minpoly \
    minres mod module modulo monitor monomial mpresmat mres mres_map mstd mult multBound \
    multiplicity nameof names nc_algebra ncalgebra ncols newline newstruct noether not npars \
    nres nrows number numerator nvars open oppose opposite option or ord ordstr package \
    pagewidth par par2varRing parameter pardeg parstr pause poly polyBucket preimage prime \
    primefactors print printf printlevel proc prune prune_map pyobject qhweight qrds qring \
    qslimgb quit quot quote quotient quotient1 quotient2 quotient3 quotient4 quotient5 \
    quotientList random rank read reduce regularity repart res reservedName reservedNameList \
    resolution restart resultant return rightstd ring ring_list ringlist rtimer rvar sba setring \
    short simplex simplify size slimgb smatrix sortvec sprintf sqrfree sres status std stdfglm \
    stdhilb string subst system syz tensor test timer trace transpose twostd type typeof \
    univariate uressolve vandermonde var variables varstr vdim vector verbose voice waitall \
    waitfirst wedge weight weightKB while whileif write";

/// Singular's prime fields end here; larger moduli are quotients of the integers.
const FIELD_BITS: u64 = 31;
/// Past this it cannot divide by an expression in the symbols.
pub(super) const BITS_WITH_SYMBOLS: u64 = 29;
/// Larger exponents need room to be asked for.
const DEFAULT_EXPONENT: u32 = (1 << 15) - 1;

/// The names, and unused ones like those `wanted`.
pub(super) fn names<const N: usize>(ring: &Ring, wanted: [&str; N]) -> (Names, [String; N]) {
    let plain = |name: &str| is_identifier(name) && !is_listed(name, RESERVED);
    let declared: rustc_hash::FxHashSet<&str> = given(ring).map(String::as_str).collect();
    // `x(1)` is a name only while `x` means nothing.
    let stem = |name: &str| {
        let (stem, index) = name.strip_suffix(')')?.split_once('(')?;
        let small = |i: &str| i.parse::<i32>().is_ok_and(|value| value.to_string() == i);
        (index.split(")(").all(small) && plain(stem) && !declared.contains(stem))
            .then(|| stem.to_owned())
    };
    let stems: rustc_hash::FxHashSet<String> = given(ring).filter_map(|n| stem(n)).collect();
    let legal = |name: &str| plain(name) && !stems.contains(name) || stem(name).is_some();
    let mut names = Names::new(ring, "_", legal);
    let unused = wanted.map(|stem| names.unused(stem, legal));
    (names, unused)
}

/// The lines that declare a ring.
pub(super) fn ring(name: &str, field: &Ground, names: &Names, ordering: &str) -> String {
    let ground = match (field.characteristic(), names.symbols.join(",")) {
        (p, symbols) if !symbols.is_empty() => format!("({p},{symbols})"),
        (p, _) if p.bits() <= FIELD_BITS => p.to_string(),
        (p, _) => format!("(integer,{p})"),
    };
    let speller = Speller::new(field, &names.symbols, Notation::PLAIN);
    let minpoly = field.modulus().map(|f| format!("minpoly = {};\n", speller.polynomial_text(f)));
    let (variables, minpoly) = (names.variables.join(","), minpoly.unwrap_or_default());
    format!("ring {name} = {ground}, ({variables}), {ordering};\n{minpoly}")
}

pub(super) fn document(system: &System, options: &WriteOptions) -> Result<Document> {
    // No room can be asked for, and an overflow silently spills into the next parameter.
    let mut terms = system.polynomials.iter().flat_map(|f| terms_of(f.fractions()));
    if system.ring.field.symbols().len() > 1
        && terms.any(|(_, degrees)| degrees.iter().any(|&e| e > DEFAULT_EXPONENT))
    {
        return Err(Error::Input(format!(
            "Singular misreads a parameter's exponent past {DEFAULT_EXPONENT}; choose another --format"
        )));
    }
    let (kind, letter) = if system.rank.is_some() { ("module", "M") } else { ("ideal", "I") };
    let (names, [name, list]) = names(&system.ring, ["R", letter]);
    let opening = format!(
        "{}{}{kind} {list} =\n",
        comments("//", system, &names, options),
        ring(&name, &system.ring.field, &names, &ordering(system)),
    );
    let mut closing = ";\n".to_owned();
    if let Some(rank) = system.rank {
        // Singular forgets components that are zero throughout.
        closing += &format!("attrib({list}, \"rank\", {rank});\n");
    }
    Ok(Document { opening, names, notation: Notation::INDENTED, closing })
}

fn ordering(system: &System) -> String {
    let call = |name: &str, arguments: String| format!("{name}({arguments})");
    let mut parts = match &system.ring.order {
        Order::Grevlex => vec!["dp".into()],
        Order::Grlex => vec!["Dp".into()],
        Order::Lex => vec!["lp".into()],
        local @ (Order::LocalGrevlex | Order::LocalLex | Order::LocalGrlex) => {
            vec![local.to_string()]
        }
        Order::LocalWeights(weights) => vec![call("ws", joined(weights, ","))],
        // Not `wp`, which breaks ties without the total degree.
        Order::Weights(weights) => vec![call("a", joined(weights, ",")), "dp".into()],
        Order::Block(sizes) => sizes.iter().map(|size| call("dp", size.to_string())).collect(),
        by_rows => {
            let rows = by_rows.rows(system.ring.variables.len());
            vec![call("M", joined(Order::deciding_rows(&rows).concat(), ","))]
        }
    };
    if system.rank.is_some() {
        let order = system.ring.module_order;
        let position = if order.is_last_largest() { "C" } else { "c" };
        parts.insert(if order.is_position_first() { 0 } else { parts.len() }, position.into());
    }
    let powers = (0..system.monomials.len()).flat_map(|m| system.monomials.powers(m as u32));
    let largest = powers.map(|power| power.exponent).max().filter(|&e| e > DEFAULT_EXPONENT);
    parts.extend(largest.map(|exponent| call("L", exponent.to_string())));
    if parts.len() == 1 { parts.concat() } else { call("", parts.join(",")) }
}
