// Users' text arrives as JSON strings, which typst never reads as markup. Only calib's own equations are evaluated.
#let faint = rgb("#566270")
#let accent = rgb("#005a8f")
#let warn = rgb("#9c3d00")
#let said(words) = words.runs.map(((place, run)) => {
  if place == "sub" { sub(run, typographic: false, size: 0.72em) } else if place == "sup" { super(run, typographic: false, size: 0.72em) } else { run }
}).join()
#let given(words) = words != none and words.runs.len() > 0

#let note(words) = if given(words) { block(above: 0.6em, text(6.8pt, fill: faint, said(words))) }
#let pair((name, value)) = (text(fill: faint, said(name)), said(value))
#let letters(words) = words.runs.map(run => run.at(1).clusters().len()).sum(default: 0)
#let facts(pairs) = if pairs.len() > 0 {
  let pairs = pairs.map(((name, value)) => (box(if letters(name) > 30 { box(width: 35mm, said(name)) } else { said(name) }), value))
  let long = pairs.filter(((_, value)) => letters(value) > 42).map(((name, value)) => (text(fill: faint, name), grid.cell(colspan: 3, said(value))))
  let short = pairs.filter(((_, value)) => letters(value) <= 42).map(((name, value)) => (text(fill: faint, name), said(value)))
  grid(columns: (auto, 1fr, auto, 1fr), column-gutter: 1.1em, row-gutter: 0.6em, ..(long + short).flatten())
}
#let warnings(messages) = if messages.len() > 0 {
  block(width: 100%, fill: rgb("#fff6ee"), stroke: (left: 2pt + warn), inset: 5pt, text(7.3pt, list(..messages.map(said), spacing: 0.6em)))
}
#let equations(shown) = if shown.len() > 0 {
  let line(each) = box(inset: (x: 0.9em, y: 0.5em), {
    if given(each.label) { text(fill: faint, said(each.label) + ":  ") }
    math.equation(math.display(eval(each.typst, mode: "math")))
  })
  // A long equation shrinks, since it cannot break.
  layout(room => align(center, block(inset: (y: 0.4em), shown.map(line).map(each => {
    let width = measure(each).width
    if width > room.width { box(scale(room.width / width * 100%, reflow: true, box(width: width, each))) } else { each }
  }).join([ ]))))
}
#let picture(shown) = block(breakable: false, { image(shown.file, width: 100%); note(shown.caption) })

#let table-size = 7.4pt
#let longest-unbroken = 42mm
// Of each column: with long texts and the heading broken into lines, and with nothing broken.
#let column-widths(shown) = range(shown.headers.len()).map(column => {
  let wide(content) = measure(text(table-size, content)).width + 8pt
  let cells = calc.max(0pt, ..shown.longest.at(column).map(words => wide(said(words))))
  let word = calc.max(0pt, ..shown.header_words.at(column).map(words => wide(strong(said(words)))))
  (calc.max(calc.min(cells, longest-unbroken), calc.min(word, longest-unbroken)), calc.max(cells, wide(strong(said(shown.headers.at(column))))))
})
#let least-width(shown) = column-widths(shown).map(array.first).sum()
#let full-width(shown) = column-widths(shown).map(array.last).sum()
#let listing(shown, rows: auto, padding: 2.5pt) = layout(room => {
  let (caption, headers, numeric) = shown
  let rows = if rows == auto { shown.rows } else { rows }
  let widths = column-widths(shown)
  let (least, full) = (widths.map(array.first).sum(), widths.map(array.last).sum())
  let shrink = calc.min(1, room.width / least)
  let columns = widths.map(((narrow, wide)) => {
    if full <= room.width { wide + calc.min((room.width - full) / widths.len(), 12mm) } else if least < room.width {
      narrow + (wide - narrow) * ((room.width - least) / (full - least))
    } else { narrow * shrink }
  })
  set text(size: table-size * shrink)
  if given(caption) { block(sticky: true, below: 0.3em, strong(said(caption))) }
  table(
    columns: columns,
    align: (x, y) => (if numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(205) }),
    inset: (x: 3.5pt * shrink, y: padding),
    table.header(..headers.map(header => strong(said(header)))),
    ..rows.flatten().map(words => table.cell(breakable: false, said(words))),
  )
  note(shown.note)
})
// The first table stands beside the others if there is room.
#let listings(tables) = if tables.len() > 0 {
  layout(room => {
    let (first, ..others) = tables
    let stacked(some) = some.map(each => block(listing(each))).join()
    let (left, right) = (full-width(first), calc.max(0pt, ..others.map(full-width)))
    if others.len() == 0 or left + right > room.width * 1.05 { stacked(tables) } else {
      grid(columns: (left / 1pt * 1fr, right / 1pt * 1fr), column-gutter: 6mm, listing(first), stacked(others))
    }
  })
}
