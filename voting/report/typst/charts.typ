// Draws a `core.web.charts.Chart` as vectors, in the colours that the pages use.
#import "page.typ": quiet, rule

#let colours = ("#0b5cad", "#c2571a", "#1b7f47", "#7a4fa3", "#8fa6bd", "#a38a00").map(rgb)
#let colour(at) = colours.at(calc.rem(at, colours.len()))
#let loss = rgb("#f5ab5c")
#let dashed = (paint: rgb("#1c2733"), thickness: 0.9pt, dash: "dashed")

// As it was given, with commas between the thousands.
#let number(value) = {
  let (whole, ..decimals) = str(calc.abs(value)).split(".")
  let grouped = whole.clusters().rev().chunks(3).map(array.join).join(",").rev()
  if value < 0 { "−" } + (grouped, ..decimals).join(".")
}

// From zero, or from below it, to past every value and level.
#let extent(chart) = {
  let values = (0, ..chart.series.values().flatten(), ..chart.levels.values()).filter(value => value != none)
  (calc.min(..values), calc.max(..values, calc.min(..values) + 1e-9))
}

#let legend(chart) = {
  let swatch(at) = box(width: 0.7em, height: 0.7em, fill: colour(at))
  let series = chart.series.keys().enumerate().map(((at, name)) => (swatch(at), name))
  let levels = chart.levels.keys().map(name => (box(baseline: -0.3em, line(length: 1.4em, stroke: dashed)), name))
  let keys = if series.len() > 1 { series } + levels
  if keys != () { block(above: 0.6em, keys.map(((sign, name)) => box[#sign #name]).join(h(1em))) }
}

#let bars(chart) = {
  let (least, most) = extent(chart)
  // A value is written to the right of its bar, or of zero, so that side keeps room for it.
  let place-of(value) = 80% * (value - least) / (most - least)
  let (thick, gap) = (0.82em, 0.3em)
  let height = chart.series.len() * thick + 2 * gap
  let row(index) = box(width: 100%, height: height, {
    let upright(value, stroke) = place(dx: place-of(value), line(angle: 90deg, length: height, stroke: stroke))
    let known = chart.series.values().map(values => values.at(index)).enumerate().filter(((_, value)) => value != none)
    for (at, value) in known {
      let (start, end) = (calc.min(value, 0), calc.max(value, 0)).map(place-of)
      let fill = if value < 0 and chart.series.len() == 1 { loss } else { colour(at) }
      place(dx: start, dy: gap + at * thick, rect(width: end - start, height: thick - 0.08em, fill: fill))
    }
    upright(0, 0.5pt + quiet)
    for level in chart.levels.values() { upright(level, dashed) }
    for (at, value) in known {
      let figure = box(fill: white, outset: 0.5pt, text(size: 0.95em, number(value)))
      place(dx: place-of(calc.max(value, 0)) + 0.25em, dy: gap + at * thick + 0.06em, figure)
    }
  })
  layout(size => {
    let widest = calc.max(0pt, ..chart.labels.map(name => measure(name).width))
    grid(
      columns: (calc.min(widest + 1pt, size.width * 0.45), 1fr),
      column-gutter: 0.7em,
      align: (right + horizon, left + horizon),
      ..chart.labels.enumerate().map(((index, name)) => (name, row(index))).flatten(),
    )
  })
}

// Round values that span the range in a few steps.
#let ticks(least, most) = {
  let power = calc.pow(10.0, calc.floor(calc.log((most - least) / 4)))
  let step = (1, 2, 5, 10).map(each => each * power).find(each => (most - least) / each <= 5)
  range(calc.floor(least / step), calc.ceil(most / step) + 1).map(each => calc.round(each * step, digits: 9))
}

#let lines(chart) = {
  let (least, most) = extent(chart)
  let marks = ticks(least, calc.max(most, least + 1e-6))
  let (height, count) = (10em, chart.labels.len())
  let y(value) = height * (marks.last() - value) / (marks.last() - marks.first())
  let x(index) = 100% * (index + 0.5) / count
  pad(left: 2.8em, top: 0.5em, bottom: 1.4em, box(width: 100%, height: height, {
    for mark in marks {
      place(dy: y(mark), line(length: 100%, stroke: rule))
      place(dx: -2.8em, dy: y(mark) - 0.35em, box(width: 2.4em, align(right, number(mark))))
    }
    for level in chart.levels.values() { place(dy: y(level), line(length: 100%, stroke: dashed)) }
    for (at, values) in chart.series.values().enumerate() {
      // A missing value breaks the line.
      for run in values.enumerate().map(((index, value)) => if value != none { (x(index), y(value)) }).split(none) {
        if run.len() > 1 { place(curve(stroke: 0.9pt + colour(at), curve.move(run.first()), ..run.map(curve.line))) }
        if count <= 40 or run.len() == 1 {
          for (dx, dy) in run { place(dx: dx - 1.5pt, dy: dy - 1.5pt, circle(radius: 1.5pt, fill: colour(at))) }
        }
      }
    }
    let ends = (chart.labels.first(), chart.labels.last()).dedup()
    place(dy: height + 0.5em, box(width: 100%, align(center, ends.join(h(1fr)))))
  }))
}

#let draw(chart) = block(breakable: false, width: 100%, {
  set text(size: 0.88em)
  block(below: 0.6em, strong(chart.title + if chart.unit != "" { " (" + chart.unit + ")" }))
  block(spacing: 0pt, if chart.kind == "bars" { bars(chart) } else { lines(chart) })
  legend(chart)
})
