// Draws the blocks and sections of a `voting.report.Document`.
#import "charts.typ"
#import "page.typ": small
#import "tables.typ": data-table, facts, is-short

#let has-figure(part) = part.figure != none or part.drawing != none or part.beside != ()

#let draw-block(part, half: false) = {
  if part.heading != "" { heading(level: 2, part.heading) }
  if part.text != "" { block(sticky: has-figure(part) or part.rows != (), par(part.text)) }
  if part.facts != () { facts(part.facts) }
  // A note is never parted from its figures.
  let noted(body) = block(breakable: false, sticky: part.rows != (), width: 100%, above: 1.1em, {
    body
    if part.note != "" and part.rows == () { block(above: 0.8em, par(leading: 0.42em, small(part.note))) }
  })
  if has-figure(part) or (part.note != "" and part.rows == ()) {
    noted({
      if part.figure != none { charts.draw(part.figure) }
      if part.drawing != none {
        let drawn = image.with(bytes(part.drawing.svg), format: "svg", alt: part.drawing.description)
        // A map is as wide as it can be while it leaves room on its page.
        let tall(size) = measure(drawn(width: size.width * 0.85)).height > 16cm
        if half { drawn(width: 100%) } else {
          layout(size => align(center, if tall(size) { drawn(height: 16cm) } else { drawn(width: 85%) }))
        }
      }
      if part.beside != () {
        let halves = part.beside.map(each => draw-block(each, half: true))
        grid(columns: (1fr, 1fr), column-gutter: 1.8em, ..halves)
      }
    })
  }
  if part.rows != () {
    block(breakable: not is-short(part.rows), data-table(
      part.columns,
      part.rows,
      cell-tones: part.tones,
      widths: part.widths,
      figures-from: part.figures_from,
      note: part.note,
    ))
  }
}

#let draw-section(section) = {
  if section.new_page { pagebreak(weak: true) }
  let body = heading(section.title) + section.blocks.map(draw-block).join()
  let words = section.blocks.map(part => (part.text, part.facts, part.rows)).flatten()
  let brief = words.map(str.len).sum(default: 0) < 400 and not section.blocks.any(has-figure)
  let whole = block(breakable: false, width: 100%, above: 2em, body)
  if brief { whole } else if section.at("on_one_page", default: false) {
    let fitted = layout(page => if measure(whole, width: page.width).height < page.height { whole } else { body })
    block(above: 2em, fitted)
  } else { body }
}
