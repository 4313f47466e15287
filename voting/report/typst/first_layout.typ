// Draws the decisions that were published up to release 0.2.0. They stay as they are, so this never changes.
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
