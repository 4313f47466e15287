// Labelled facts, and tables.
#import "page.typ": quiet, rule, small, tones

// Whether a table can stay on one page without leaving much of the page before it empty.
#let is-short(rows) = rows.len() <= 12 and rows.flatten().map(str.len).sum(default: 0) < 1500

#let facts(lines) = block(breakable: not is-short(lines), table(
  columns: (if lines.all(((name, _)) => name.len() < 9) { 4.6em } else { 1fr }, 2.8fr),
  stroke: (_, _) => (bottom: rule),
  inset: (left: 0pt, right: 0.5em, y: 0.42em),
  ..lines.map(((name, value)) => (strong(name), value)).flatten(),
))

// Names need more room than figures do.
#let guessed-widths(columns, rows) = {
  let terse = rows.all(row => row.slice(1).all(cell => cell.len() < 40))
  let wide = terse and rows.any(row => row.first().len() > 18)
  columns.enumerate().map(((at, name)) => if name == "Rank" { auto } else if at == 0 and wide { 2fr } else { 1fr })
}

// In a table with given widths, a cell's further lines are remarks on its first. The note repeats on every page.
#let data-table(columns, rows, cell-tones: (), widths: (), figures-from: 0, note: "") = {
  let cell(words, tone) = {
    let (first, ..rest) = if widths == () { (words,) } else { words.split("\n") }
    let remarks = rest.map(line => linebreak() + small(line)).join()
    if tone == "" { return [#first#remarks] }
    let colours = tones.at(tone)
    table.cell(fill: colours.fill.lighten(25%), [#text(fill: colours.text, weight: "bold", first)#remarks])
  }
  let all-tones = if cell-tones == () { rows.flatten().map(_ => "") } else { cell-tones.flatten() }
  set par(leading: 0.42em)
  set text(size: 0.92em) if figures-from > 0
  set table.cell(breakable: rows.flatten().any(words => words.len() > 1500))
  table(
    columns: if widths == () { guessed-widths(columns, rows) } else { widths.map(share => share * 1fr) },
    align: (x, _) => if 0 < figures-from and figures-from <= x { right } else { left },
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + quiet } else { rule }),
    inset: (x, _) => (left: if x == 0 { 0pt } else { 0.4em }, right: 0.4em, y: 0.42em),
    table.header(..columns.map(name => table.cell(align: bottom, text(size: 0.92em, strong(name))))),
    ..rows.flatten().zip(all-tones).map(((words, tone)) => cell(words, tone)),
    ..if note != "" {
      (table.footer(table.cell(colspan: columns.len(), align: left, stroke: (bottom: none), small(note))),)
    },
  )
}
