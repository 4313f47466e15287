// Draws a `voting.report.Document`. One with a finding has its first page to itself.
#import "blocks.typ": draw-block, draw-section
#import "page.typ": callout, one-page, paper, small, title-block, tones

#let report = json(bytes(sys.inputs.report))
#show: paper.with(title: report.title, mark: report.mark)

#let head = {
  title-block(report.title, report.subtitle)
  if report.warnings != () { callout("bad", report.warnings.map(par).join()) }
}

#if report.finding == none { head } else {
  let finding = report.finding
  one-page({
    head
    callout(finding.tone, {
      block(below: 0.7em, text(size: 1.35em, weight: "bold", fill: tones.at(finding.tone).text, finding.headline))
      if finding.text != "" { par(finding.text) }
      if finding.remark != "" { par(leading: 0.42em, small(finding.remark)) }
    })
    finding.blocks.map(draw-block).join()
  })
  pagebreak(weak: true)
}

#report.sections.map(draw-section).join()
