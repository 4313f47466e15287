// The page style that all documents share. All text arrives as strings, which Typst never reads as markup.
#let ink = rgb("#123a5c")
#let quiet = rgb("#52606d")
#let rule = 0.4pt + luma(200)
#let tones = (
  good: (text: rgb("#10562f"), fill: rgb("#d9f2e3")),
  bad: (text: rgb("#8f1d16"), fill: rgb("#fde0de")),
  wait: (text: rgb("#694a00"), fill: rgb("#fff0c7")),
  off: (text: rgb("#3e4954"), fill: rgb("#e7eaee")),
)
#let margin = (x: 1.9cm, top: 1.8cm, bottom: 2cm)
#let text-area = (width: 21cm - 2 * margin.x, height: 29.7cm - margin.top - margin.bottom)

#let operator = if "operator" in sys.inputs { json(bytes(sys.inputs.operator)) }

#let small(body) = text(size: 0.86em, fill: quiet, body)

#let callout(tone, body) = block(
  width: 100%,
  fill: tones.at(tone).fill.lighten(35%),
  stroke: (left: 3pt + tones.at(tone).text),
  inset: (x: 1em, y: 0.8em),
  spacing: 0.9em,
  body,
)

#let title-block(name, subtitle) = {
  block(below: 0.9em, text(size: if name.len() > 110 { 1.35em } else { 1.7em }, weight: "bold", fill: ink, name))
  block(above: 0pt, below: 1.1em, text(fill: quiet, subtitle))
}

// At the largest of these sizes at which it fits on one page. If there is none, it runs on.
#let one-page(body, sizes: (10pt, 9.5pt, 9pt, 8.5pt)) = context {
  let sized(size) = {
    set text(size: size)
    body
  }
  let fits(size) = measure(sized(size), width: text-area.width).height <= text-area.height
  let size = sizes.find(fits)
  sized(if size == none { sizes.last() } else { size })
}

// Use as `#show: paper.with(title: ..)`. The `mark` stands on every page.
#let paper(title: "", mark: "", body) = {
  set document(title: title)
  set text(size: 10pt, lang: "en", region: "gb")
  set par(leading: 0.55em, spacing: 0.85em)
  let letters = title.clusters()
  set page(
    paper: "a4",
    margin: margin,
    header: {
      let marked = if mark != "" { align(right, text(size: 9pt, weight: "bold", fill: tones.wait.text, mark)) }
      if operator == none { marked } else {
        let logo = if operator.logo != () { pad(right: 0.8em, image(bytes(operator.logo), height: 0.7cm)) }
        let name = text(size: 9pt, weight: "bold", fill: ink, operator.name)
        grid(columns: (auto, 1fr, auto), column-gutter: (0pt, 1em), align: horizon, logo, name, marked)
      }
    },
    footer: context text(size: 8.5pt, fill: quiet, grid(
      columns: (1fr, auto),
      column-gutter: 2em,
      if letters.len() > 100 { letters.slice(0, 100).join() + "…" } else { title },
      [Changegate · #counter(page).display("1 / 1", both: true)],
      ..if operator != none and operator.contact != "" {
        (grid.cell(colspan: 2, inset: (top: 0.5em), text(size: 7.5pt, operator.contact)),)
      },
    )),
  )
  // Lets a long address or code break, rather than run off the page.
  show regex("\S{30,}"): word => word.text.clusters().join(sym.zws)
  show regex("[\d.,]{1,12} (min|ms|µs|s)\b|RFC-\w{6}"): box
  show heading: set text(fill: ink)
  show heading.where(level: 1): set block(above: 1.5em, below: 0.7em)
  show heading.where(level: 2): set text(size: 0.92em)
  show heading.where(level: 2): set block(above: 1.25em, below: 0.6em)
  body
}
