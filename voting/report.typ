// Draws a `voting.report.Document`. All text arrives as strings, which Typst never reads as markup.
#let report = json(bytes(sys.inputs.report))
#let ink = rgb("#123a5c")
#let rule = 0.4pt + luma(200)
// Lets a long address or code break, rather than run off the page.
#show regex("\S{40,}"): word => word.text.clusters().join(sym.zws)

#set document(title: report.title)
#set text(size: 10.5pt, lang: "en", region: "gb")
#set page(paper: "a4", margin: 2cm, footer: context text(size: 8.5pt, fill: luma(90))[
  Changegate #h(1fr) #counter(page).display("1 / 1", both: true)
])
#show heading: set text(fill: ink)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.7em)
#set table(stroke: (_, _) => (bottom: rule), inset: (left: 0pt, right: 10pt, y: 5pt))

#let bars(chart) = block(breakable: false, above: 1.5em, below: 1.5em, {
  let values = chart.series.values().first()
  let most = calc.max(1e-9, ..values.filter(value => value != none))
  let bar(value) = if value != none {
    box(width: 88% * value / most, height: 0.75em, fill: rgb("#0b5cad")) + h(0.5em) + str(value)
  }
  strong(chart.title + " (" + chart.unit + ")")
  set text(size: 9.5pt)
  grid(columns: (auto, 1fr), gutter: 0.6em, ..chart.labels.zip(values.map(bar)).flatten())
})

#text(size: 18pt, weight: "bold", fill: ink, report.title)

#text(fill: luma(70), report.subtitle)

#for section in report.sections {
  heading(section.title)
  for part in section.blocks {
    if part.heading != "" { heading(level: 3, part.heading) }
    if part.text != "" { par(part.text) }
    if part.facts != () {
      table(columns: (1fr, 2.4fr), ..part.facts.map(((name, value)) => (strong(name), value)).flatten())
    }
    if part.figure != none { bars(part.figure) }
    if part.rows != () {
      // Names need more room than figures do, and a short table stays on one page.
      let terse = part.rows.all(row => row.slice(1).all(cell => cell.len() < 40))
      let wide = terse and part.rows.any(row => row.first().len() > 18)
      let width((at, name)) = if name == "Rank" { auto } else if at == 0 and wide { 2fr } else { 1fr }
      block(breakable: not (terse and part.rows.len() <= 12 and part.rows.all(row => row.first().len() < 250)), table(
        columns: part.columns.enumerate().map(width),
        table.header(..part.columns.map(strong)),
        ..part.rows.flatten(),
      ))
    }
  }
}
