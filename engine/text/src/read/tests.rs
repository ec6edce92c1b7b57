use crate::ReadOptions;
use crate::ToText;
use num_bigint::BigInt;
use num_integer::binomial;
use staircase_polynomials::{Coefficients, ModuleOrder, Order, System};
use staircase_runtime::Error;

fn read(text: &str) -> System {
    crate::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

/// Checks the polynomials that `body` gives over the rationals in x, y, z.
fn assert_reads(body: &str, expected: &str) {
    assert_eq!(read(&format!("x,y,z\n0\n{body}")).text(), format!("x,y,z\n0\n{expected}\n"));
}

fn assert_refused(text: &str, cause: &str) {
    match crate::parse(text) {
        Err(Error::Input(message)) => assert!(message.contains(cause), "{message}"),
        other => panic!("{text:?} gave {other:?}"),
    }
}

#[test]
fn ordinary_notation() {
    for (body, expected) in [
        ("3x^2y - 2(x+1) == 4z", "3*x^2*y-2*x-2-4*z"),
        ("x2y3 + xy^2 + y x", "x^2*y^3+x*y^2+x*y"),
        ("x**2 · y¹⁰ − 2 × z^{3} + x^(2)", "x^2*y^10-2*z^3+x^2"),
        ("-x^2 - -y + z*-2 - 2^2", "-x^2+y-2*z-4"),
        ("x/2/3 + y/(1+1/2) + z/-4 + 2/3^2", "1/6*x+2/3*y-1/4*z+2/9"),
        ("0.1x + .25y + 1e-3z + 1.5E+2 + 1.", "1/10*x+1/4*y+1/1000*z+151"),
        ("x/6 + x/10 + y*x*y + 0*z + x^0", "4/15*x+x*y^2+1"),
        ("x + (x+y) + x - y", "3*x"),
        ("(x-y)(x+y) + y^2, (x-x)^2, (2x/3)^3", "x^2,\n0,\n8/27*x^3"),
        ("x /* a */ + 1; # b\ny; // c", "x+1,\ny"),
        ("[x, 0, 1/2], [y-y, (x+1)*2, z]", "[x,0,1/2],\n[0,2*x+2,z]"),
        ("x^2\n-y\n+1", "x^2-y+1"),
        ("x +\n1\n-y\nz", "x+1,\n-y,\nz"),
        ("x = 1\n-y = 2", "x-1,\n-y-2"),
        ("(x\n-1)\ny", "x-1,\ny"),
    ] {
        assert_reads(body, expected);
    }
}

#[test]
fn names_without_a_header_come_in_natural_order() {
    let system = read("x10 + x2 + α + x[10] + x[9] + x_1 + b'");
    assert_eq!(system.ring().variables(), ["b'", "x2", "x10", "x[9]", "x[10]", "x_1", "α"]);
}

#[test]
fn constants_modulo_a_prime() {
    assert_eq!(read("x\n7\n-x/3 + 1e6 + 14x^2").text(), "x\n7\n2*x+1\n");
    assert_eq!(read("x\n5\n0.5x").text(), "x\n5\n3*x\n");
    assert_eq!(read("x,y\n7\n(x+y)^7").text(), "x,y\n7\nx^7+y^7\n");
}

#[test]
fn a_power_has_binomial_coefficients_over_the_least_denominator() {
    let system = read("(2*x/4 + 1/2)^200");
    let Coefficients::Rational { numerators, denominator } = &system.polynomials[0].coefficients
    else {
        panic!("not rational")
    };
    let expected: Vec<_> = (0..=200).map(|k| binomial(BigInt::from(200), k.into())).collect();
    assert_eq!((numerators, denominator), (&expected, &(num_bigint::BigUint::from(1u8) << 200)));
    assert_eq!(system.monomials.len(), 201);
}

#[test]
fn long_fractions_read_back_unchanged() {
    let (a, b) = (BigInt::from(7).pow(9000), BigInt::from(3).pow(9000));
    let text = format!("x-{a}/{b}*y+{a}/{}*z+5/{b}", &b * 2);
    assert_reads(&text, &text);
}

#[test]
fn every_encoding_and_line_end() {
    let text = "# Gröbner\rx\r\n0\rx²·2";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let files: [Vec<u8>; 6] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
        [b"# \xf6\n", text.as_bytes()].concat(),
    ];
    for bytes in files {
        let system = crate::read_system(&bytes, "f", &ReadOptions::default()).unwrap();
        assert_eq!(system.text(), "x\n0\n2*x^2\n");
    }
}

#[test]
fn options_override_the_file() {
    let options = ReadOptions {
        order: Some(Order::Lex),
        module_order: Some(ModuleOrder::Top),
        characteristic: Some(5),
        variables: Some(vec!["y".into(), "x".into()]),
        ..ReadOptions::default()
    };
    for text in ["x,y\n4\n[7xy,0]", "ring r=0,(x,y),ds; module m=[7xy,0];"] {
        let system = crate::read_system(text.as_bytes(), "f", &options).unwrap();
        assert_eq!(system.text(), "y,x\n5\n[2*y*x,0]\n");
        assert_eq!((system.ring.order, system.ring.module_order), (Order::Lex, ModuleOrder::Top));
    }
}

#[test]
fn an_error_shows_its_place() {
    let message = crate::parse("α,y\r\n0\r\nα+1,\r\nα*zeta-1").unwrap_err().to_string();
    let expected = "input:4:3: undeclared name `zeta`; the variables are α, y\n \
                    4 | α*zeta-1\n   |   ^";
    assert_eq!(message, expected);
    let long = crate::parse(&format!("{0}?{0}", "x+".repeat(5000))).unwrap_err().to_string();
    assert!(long.starts_with("input:1:10001:") && long.len() < 300, "{long}");
}

#[test]
fn nothing_is_guessed() {
    for (text, cause) in [
        ("x,x\n0\nx", "twice"),
        ("x,y\nx+y", "characteristic"),
        ("x\n18446744073709551617\nx", "prime"),
        ("x\n0\n", "no polynomial"),
        ("x,,y", "found `,`"),
        ("x^2^3", "ambiguous"),
        ("x^1.5", "exponent"),
        ("x^(-1)", "negative exponent"),
        ("x⁻¹", "negative exponent"),
        ("x 2", "operator"),
        ("x+1)", "never opened"),
        ("1/(x+1)", "divide"),
        ("x/(1-1)", "zero"),
        ("x\n5\n0.1x", "zero"),
        ("x,e\n0\n2e-3", "ambiguous"),
        ("x^2+xy+y^2", "ambiguous"),
        ("sin(2)*x", "function"),
        ("my system\nx+1", "words"),
        ("x-0,5;y", "decimal"),
        ("x1,y\n0\ny2", "undeclared"),
        ("[x,1],[x]", "length 1"),
        ("[x,1],x", "a polynomial"),
        ("5", "no variable"),
        ("ring r=(real,9),x,dp; ideal i=x;", "`real`"),
        ("ring r=0,(x,y),(rs(1),dp(1)); ideal i=x;", "`rs`"),
        ("ring r=0,x,dp; ideal i=2x^2;", "(2x)^3"),
        ("ring r=0,x,dp; ideal i=x; ideal j=x2;", "several"),
        ("ring r=0,x,dp; ideal i=x; i=i+1;", "an ideal or a list"),
        ("ring r=0,(x,y),(dp(1),c,dp(1)); module m=[x,1];", "--module-order"),
        ("ring r=0,(x,y),(dp(1),lp(2)); ideal i=x;", "does not fit"),
        ("ring r=0,(x,y),M(1,1,2,2); ideal i=x;", "rank"),
    ] {
        assert_refused(text, cause);
    }
}

#[test]
fn limits_refuse_before_the_work() {
    let many = |term: fn(usize) -> String| (1..200_000).map(term).collect::<Vec<_>>().join("+");
    for (text, cause) in [
        ("x^2147483648".into(), "exponent"),
        ("x^2147483647*x".into(), "exponent"),
        ("(x^65536)^65536".into(), "exponent"),
        ("x*10^2000000000".into(), "constant"),
        ("x*1e-999999999".into(), "constant"),
        ("(x+1)^2000000000".into(), "expand"),
        ("(a+b+c+d+e+f+1)^5000".into(), "expand"),
        (format!("({0})*({0})", many(|i| format!("x^{i}"))), "expand"),
        ("(".repeat(1_000_000) + "x", "nest"),
        (many(|i| format!("x{i}")), "variables"),
        (many(|i| format!("x^{i}/{i}")), "denominator"),
        ("ring r=0,x(1..2000000000),dp;".into(), "variables"),
    ] {
        match crate::parse(&text) {
            Err(Error::Limit(message)) => assert!(message.contains(cause), "{message}"),
            other => panic!("{cause}: {:?}", other.map(|system| system.len())),
        }
    }
    assert_reads(&format!("{}x{}", "(".repeat(10_000), ")".repeat(10_000)), "x");
}

#[test]
fn singular_statements() {
    let text = "LIB \"a.lib\"; option(redSB);\nring r = 7, (x(1..2), y), dp;\n\
                poly f = x(1)+y; ideal i = f^2-y^2, x(2); ideal g = std(i); g; quit;";
    assert_eq!(read(text).text(), "x(1),x(2),y\n7\nx(1)^2+2*x(1)*y,\nx(2)\n");
    let module = read("ring r=QQ,(x,e),(dp,c); module m=[2e3],x*gen(3)+(e+1)*gen(1);");
    assert_eq!(module.text(), "x,e\n0\n[2*e^3,0,0],\n[e+1,0,x]\n");
    assert_eq!(module.ring.module_order, ModuleOrder::Top);
}

/// The matrices are those of the definitions in Singular's manual.
#[test]
fn singular_orderings() {
    for (ordering, order) in [
        ("dp", "grevlex"),
        ("(Dp(3),C)", "grlex"),
        ("(c,lp(1),lp)", "lex"),
        ("(dp(1),dp(2))", "block:1,2"),
        ("(a(2,0),dp)", "weights:2,0,0"),
        ("wp(1,2,3)", "matrix:1,2,3;0,0,-1;0,-1,0"),
        ("Wp(1..3)", "matrix:1,2,3;1,0,0;0,1,0"),
        ("rp", "matrix:0,0,1;0,1,0;1,0,0"),
        ("(lp(1),M(1, 1, 0,-1))", "matrix:1,0,0;0,1,1;0,0,-1"),
    ] {
        let system = read(&format!("ring r=0,(x,y,z),{ordering}; ideal i=x;"));
        assert_eq!(system.ring.order.to_string(), order);
        assert_eq!(Ok(system.ring.order), order.parse());
    }
}

#[test]
fn orders_must_fit() {
    for (order, cause) in [
        ("weights:1", "number of weights"),
        ("weights:1,-1", "from 0"),
        ("weights:1,2147483648", "2147483647"),
        ("block:1,2", "sum"),
        ("block:0,2", "from 1"),
        ("matrix:1,1;1", "length"),
        ("matrix:1,2;2,4", "rank"),
        ("ws:1", "number of weights"),
        ("ws:0,1", "from 1"),
        ("best", "unknown"),
    ] {
        let result = order.parse().and_then(|order| {
            crate::read_system(
                b"x+y",
                "f",
                &ReadOptions { order: Some(order), ..Default::default() },
            )
        });
        assert!(result.unwrap_err().to_string().contains(cause), "{order}");
    }
}

#[test]
fn random_text_is_refused_or_reads_back() {
    let pieces: Vec<_> = "x y e 2 0 7 1.5 . + - * / ^ ( ) [ ] , ; = \n ² α xy x(1) gen(2) /* # dp"
        .split(' ')
        .collect();
    let heads = [
        "",
        "x,y\n0, e\n",
        "x,y\n3, e: e^2+1\n",
        "x,y\n0, e: e^2+1\n",
        "x\n2, e",
        "x,y\n0\n",
        "x,y\n7\n",
        "ring r=0,(x,y),(c,dp);module m=",
        "ring r=0,x,",
    ];
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let mut accepted = 0;
    for _ in 0..100_000 {
        let mut text = heads[below(heads.len())].to_owned();
        (0..=below(8)).for_each(|_| text.push_str(pieces[below(pieces.len())]));
        if let Ok(system) = crate::parse(&text) {
            assert_eq!(read(&system.text()).text(), system.text(), "{text:?}");
            accepted += 1;
        }
    }
    assert!(accepted > 1000);
}
