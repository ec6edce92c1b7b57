//! The drawings of `--svg`.

use staircase_engine::internal::polytopes::lattice::{difference, sum};
use staircase_engine::internal::polytopes::{Int, Polytope, Row, Support, row};
use staircase_engine::internal::{Polynomials, exponents};
use staircase_engine::{Context, Error, Result, System};

/// The longer side of the drawing within its margin, and that margin, in pixels.
const SIDE: f64 = 440.0;
const MARGIN: f64 = 36.0;
/// Lattice points are drawn if they are at least so many pixels apart.
const LEAST_STEP: f64 = 7.0;
const BLUE: &str = "#b9d4f1";
const ORANGE: &str = "#f6d3a3";
const GREEN: &str = "#bfe3c6";

type Point = [f64; 2];

pub fn require_variables(system: &System, count: usize, what: &str) -> Result<()> {
    let own = system.ring().variables().len();
    let refusal = || {
        Error::Input(format!(
            "--svg draws {what} for polynomials in {count} variables, and the input has {own}"
        ))
    };
    (own == count && system.rank().is_none()).then_some(()).ok_or_else(refusal)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn planar(point: &[Int]) -> Point {
    [0, 1].map(|at| point[at].approximately())
}

struct Canvas {
    low: Point,
    high: Point,
    scale: f64,
    body: String,
}

impl Canvas {
    fn around(points: &[Point]) -> Self {
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|at| points.iter().map(|own| own[at]).reduce(pick).unwrap_or(0.0))
        };
        let (low, high) = (extreme(f64::min), extreme(f64::max));
        Self {
            low,
            high,
            scale: SIDE / (high[0] - low[0]).max(high[1] - low[1]).max(1.0),
            body: String::new(),
        }
    }

    fn pixel(&self, [x, y]: Point) -> Point {
        [x - self.low[0], self.high[1] - y]
            .map(|own| (10.0 * (MARGIN + self.scale * own)).round() / 10.0)
    }

    /// The title shows where the pointer rests.
    fn outline(&mut self, corners: &[Point], colour: &str, title: &str) {
        let corners = Vec::from_iter(
            corners.iter().map(|&own| self.pixel(own)).map(|[x, y]| format!("{x},{y}")),
        )
        .join(" ");
        self.body += &format!(
            "<polygon points=\"{corners}\" fill=\"{colour}\" stroke=\"#333\"><title>{}</title></polygon>\n",
            escaped(title)
        );
    }

    /// A convex polygon, from its vertices in any order.
    fn convex(&mut self, mut corners: Vec<Point>, colour: &str, title: &str) {
        let [a, b] =
            [0, 1].map(|at| corners.iter().map(|own| own[at]).sum::<f64>() / corners.len() as f64);
        corners.sort_by(|p, q| (p[1] - b).atan2(p[0] - a).total_cmp(&(q[1] - b).atan2(q[0] - a)));
        self.outline(&corners, colour, title);
    }

    fn dot(&mut self, point: Point, radius: f64) {
        let [x, y] = self.pixel(point);
        self.body += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"#333\"/>\n");
    }

    /// `lift` is in pixels.
    fn label(&mut self, point: Point, lift: f64, text: &str) {
        let [x, y] = self.pixel(point);
        self.body += &format!("<text x=\"{x}\" y=\"{:.1}\">{}</text>\n", y - lift, escaped(text));
    }

    fn lattice(&mut self) {
        let [across, up] = [0, 1].map(|at| self.low[at] as i64..=self.high[at] as i64);
        if self.scale >= LEAST_STEP {
            across
                .flat_map(|x| up.clone().map(move |y| [x as f64, y as f64]))
                .for_each(|point| self.dot(point, 1.2));
        }
    }

    /// Marks each of some lattice points with its coordinates.
    fn mark(&mut self, points: &[Point]) {
        for &point in points {
            self.dot(point, 3.5);
            self.label(point, 8.0, &format!("({}, {})", point[0], point[1]));
        }
    }

    fn finish(self) -> String {
        let [width, height] =
            self.pixel([self.high[0], self.low[1]]).map(|own| (own + MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"12\" \
             text-anchor=\"middle\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            self.body
        )
    }
}

pub fn polygon(vertices: &[Row]) -> String {
    let corners = Vec::from_iter(vertices.iter().map(|own| planar(own)));
    let mut canvas = Canvas::around(&corners);
    canvas.convex(corners.clone(), BLUE, "the Newton polygon");
    canvas.lattice();
    canvas.mark(&corners);
    canvas.finish()
}

/// The lower facets of the sum of two polygons, of which the second is tilted. So each is one cell, and the
/// mixed cells are parallelograms, each with its area.
pub fn subdivision(supports: &[Support], context: &Context) -> Result<String> {
    let hull = |support: &Support| {
        Ok(Polytope::hull(support.iter().map(|own| row(own)).collect(), context)?.vertices)
    };
    let polygons: Vec<Vec<Row>> = supports.iter().map(hull).collect::<Result<_>>()?;
    // No edge is level under this tilt, as none is that long.
    let tilt = |point: &Row| &point[0] + &point[1] * Int::from(1 << 40);
    let lifted = |at: usize| {
        Vec::from_iter(
            polygons[at]
                .iter()
                .map(|own| [own.clone(), vec![tilt(own) * Int::from(at as i64)]].concat()),
        )
    };
    let (lifted, whole) = ([lifted(0), lifted(1)], Polytope::sum(&polygons, context)?);
    let corners = Vec::from_iter(whole.vertices.iter().map(|own| planar(own)));
    let (mut canvas, solid) = (
        Canvas::around(&corners),
        Polytope::sum(
            &[lifted[0].clone(), lifted[1].clone(), vec![row(&[0, 0, 0]), row(&[0, 0, 1])]],
            context,
        )?,
    );
    canvas.convex(corners, "none", "the Minkowski sum");
    for facet in solid.facets.iter().filter(|facet| whole.dimension == 2 && facet[2].sign().is_gt())
    {
        let [first, second] = lifted.each_ref().map(|points| {
            let height =
                |own: &Row| staircase_engine::internal::polytopes::lattice::dot(facet, own);
            let least = points.iter().map(height).min();
            Vec::from_iter(
                points.iter().filter(|own| Some(height(own)) == least).map(|own| own[..2].to_vec()),
            )
        });
        let cell =
            Vec::from_iter(first.iter().flat_map(|a| second.iter().map(|b| planar(&sum(a, b)))));
        if let ([a, b], [c, d]) = (&first[..], &second[..]) {
            let (u, v, middle) = (
                difference(a, b),
                difference(c, d),
                [0, 1].map(|at| (cell[0][at] + cell[3][at]) / 2.0),
            );
            canvas.convex(cell, GREEN, "a mixed cell");
            canvas.label(middle, -4.0, &(&u[0] * &v[1] - &u[1] * &v[0]).abs().to_string());
        } else if first.len() > 1 {
            canvas.convex(cell, BLUE, "the first polygon");
        } else {
            canvas.convex(cell, ORANGE, "the second polygon");
        }
    }
    canvas.lattice();
    Ok(canvas.finish())
}

/// The triangle of the weights with the sum 1. Each cone has its rays and a title.
pub fn fan<'a>(variables: &[String], cones: impl Iterator<Item = (&'a [Row], String)>) -> String {
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.5, 0.75f64.sqrt()]];
    let mut canvas = Canvas::around(&corners);
    let point = |ray: &Row| {
        let shares = || ray.iter().map(Int::approximately);
        [0, 1].map(|at| {
            shares().zip(corners).map(|(share, corner)| share * corner[at]).sum::<f64>()
                / shares().sum::<f64>()
        })
    };
    for ((rays, title), colour) in
        cones.zip([BLUE, ORANGE, GREEN, "#e2cdee", "#f5c6c2"].iter().cycle())
    {
        canvas.convex(rays.iter().map(point).collect(), colour, &title);
    }
    variables.iter().zip(corners).for_each(|(name, corner)| {
        canvas.label(corner, if corner[1] > 0.0 { 8.0 } else { -18.0 }, name)
    });
    canvas.finish()
}

/// The monomials of a monomial ideal in two variables are shaded.
pub fn staircase(leads: &Polynomials) -> String {
    let point = |powers| exponents(powers, 2).into_iter().map(f64::from).collect::<Vec<_>>();
    let mut steps = Vec::from_iter(
        leads.leads().flatten().map(|lead| point(lead.0)).map(|own| [own[0], own[1]]),
    );
    steps.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let far =
        [0, 1].map(|at| (1.1 * steps.iter().map(|own| own[at]).fold(0.0, f64::max)).floor() + 2.0);
    let (mut canvas, mut outline, mut level) =
        (Canvas::around(&[[0.0; 2], far]), vec![far], far[1]);
    canvas.outline(
        &[[0.0; 2], [far[0], 0.0], far, [0.0, far[1]]],
        "white",
        "the standard monomials",
    );
    for &[x, y] in &steps {
        outline.extend([[x, std::mem::replace(&mut level, y)], [x, y]]);
    }
    outline.push([far[0], level]);
    canvas.outline(&outline, BLUE, "the leading monomials");
    canvas.lattice();
    canvas.mark(&steps);
    canvas.label([far[0], 0.0], -18.0, &leads.ring.variables()[0]);
    canvas.label([0.0, far[1]], 8.0, &leads.ring.variables()[1]);
    canvas.finish()
}
