//! Control nodes, and the super elements that group them.

use super::reader::{Parsed, Reader};
use super::section::Section;
use super::skip_icons;
use crate::base::text::quoted;
use crate::input::import::contam::records::{Control, ControlKind, Sensor, ValuesFile};

const WITHOUT_DATA: [&str; 28] = [
    "pas", "abs", "bin", "inv", "int", "and", "or", "xor", "add", "sub", "mul", "div", "lls", "uls", "llc",
    "ulc", "exp", "lgn", "lg1", "pow", "sqt", "sin", "cos", "tan", "mdu", "cel", "flr", "sph",
];

/// A super element is only a pattern: the project's controls hold a copy of its nodes for each use.
pub(super) fn super_element(reader: &mut Reader) -> Parsed<()> {
    let icons = reader.skip(4, "flags, input, output or count of controls")?.whole("count of icons")?;
    reader.name()?;
    reader.free_text()?;
    reader.numbered(|reader, count| control(reader, count, |reader| reader.word("name")))?;
    skip_icons(reader, icons)
}

pub(super) fn controls<'a>(reader: &mut Reader<'a>) -> Parsed<Vec<Control<'a>>> {
    let controls = reader.numbered(|reader, count| control(reader, count, Reader::name))?;
    reader.counted(controls.len());
    Ok(controls)
}

/// One of a list of `count` controls.
fn control<'a>(
    reader: &mut Reader<'a>,
    count: usize,
    name: fn(&mut Reader<'a>) -> Parsed<&'a str>,
) -> Parsed<Control<'a>> {
    let (line, code, order) = (reader.line(), reader.word("type")?, reader.whole("order")?);
    let flags = reader.whole("flags")?;
    reader.skip(1, "count of inputs")?;
    let inputs = [reader.within("input", 0, count)?, reader.within("input", 0, count)?];
    Ok(Control {
        line,
        code,
        order,
        inputs: inputs.map(|number| number.checked_sub(1)),
        name: name(reader)?,
        description: reader.free_text()?,
        kind: if WITHOUT_DATA.contains(&code) {
            ControlKind::Plain
        } else {
            kind(reader, code, flags, count)?
        },
    })
}

fn kind<'a>(reader: &mut Reader<'a>, code: &str, flags: usize, count: usize) -> Parsed<ControlKind<'a>> {
    use ControlKind as Kind;
    let r = reader.row()?;
    Ok(match code {
        "sns" => Kind::Sensor(sensor(r, flags)?),
        "sch" => Kind::Schedule(r.optional(Section::WeekSchedules)?),
        "set" => Kind::Constant(r.number("value")?),
        "cvf" => Kind::Column(ValuesFile::Continuous, r.word("name of the value")?),
        "dvf" => Kind::Column(ValuesFile::Discrete, r.word("name of the value")?),
        "log" => Kind::Report { offset: r.number("offset")?, scale: r.number("scale")? },
        "mod" => Kind::Modifier { offset: r.number("offset")?, scale: r.number("scale")? },
        "hys" => Kind::Hysteresis {
            slack: r.number("slack")?,
            slope: r.number("slope")?,
            start: r.number("output")?,
        },
        "dls" => Kind::ScheduledDelay {
            rise: r.optional(Section::DaySchedules)?,
            fall: r.optional(Section::DaySchedules)?,
        },
        "dlx" => Kind::ExponentialDelay { rise: seconds(r)?, fall: seconds(r)? },
        "rav" => Kind::RunningAverage(seconds(r)?),
        "lbs" | "ubs" => Kind::Band(r.number("band")?),
        "pc1" => Kind::Proportional { kp: r.number("gain")? },
        "pi1" => {
            let [kp, ki, start_output, start_error] = r.numbers("gain or starting value")?;
            Kind::ProportionalIntegral { kp, ki, start_output, start_error }
        }
        "sup" => r.skip(4, "super element").map(|_| Kind::Super)?,
        "sum" | "avg" | "max" | "min" => {
            let inputs = r.whole("count of inputs")?;
            Kind::Many(r.repeat(inputs, |r| Ok(r.wrapped()?.within("input", 1, count)? - 1))?)
        }
        "ply" => {
            let terms = r.whole("degree")?.saturating_add(1);
            Kind::Polynomial(r.repeat(terms, |r| r.wrapped()?.number("coefficient"))?)
        }
        _ => return r.fault(format!("{} is not a type of control", quoted(code))),
    })
}

/// A span of time, as HH:MM:SS or as seconds.
fn seconds(reader: &mut Reader) -> Parsed<f64> {
    reader.field("time", "like 00:10:00", |field| {
        let sum = field.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?));
        sum.filter(|seconds| seconds.is_finite() && *seconds >= 0.0)
    })
}

fn sensor<'a>(reader: &mut Reader<'a>, flags: usize) -> Parsed<Sensor<'a>> {
    Ok(Sensor {
        scaled: flags & 1 != 0,
        lagging: flags & 2 != 0,
        offset: reader.number("offset")?,
        scale: reader.number("scale")?,
        time_constant: reader.number("time constant")?,
        source: reader.skip(1, "starting value")?.integer("number of what is sensed")?,
        source_kind: reader.whole("kind of what is sensed")?,
        measure: reader.whole("measured quantity")?,
        species: reader.skip(4, "position")?.rest().first().copied().unwrap_or(""),
    })
}
