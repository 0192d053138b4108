// Users' text arrives as JSON strings, which typst never reads as markup.
#let data = json("data.json")
#let faint = rgb("#566270")
#let warn = rgb("#9c3d00")
#set document(title: data.title, date: none)
#set text(font: "DejaVu Sans", size: 8pt, ligatures: false, hyphenate: false)
#set par(spacing: 0.9em)
#set page(
  paper: data.paper,
  margin: (x: 16mm, top: 15mm, bottom: 18mm),
  footer: context {
    set text(size: 6.5pt, fill: faint)
    grid(columns: (1fr, auto), gutter: 2em, data.footer, counter(page).display("1 / 1", both: true))
  },
)
#show regex("\S{30,}"): word => word.text.clusters().map(box).join()
#show heading.where(level: 1): it => block(
  width: 100%, above: 1.8em, below: 0.8em, inset: (bottom: 3pt), stroke: (bottom: 0.8pt), sticky: true, text(11pt, it.body),
)
#show heading.where(level: 2): set text(8.5pt)

#let note(words) = if words != "" { block(text(7pt, fill: faint, words)) }
#let facts(pairs) = if pairs.len() > 0 {
  grid(columns: (auto, 1fr), column-gutter: 1.2em, row-gutter: 0.6em, ..pairs.map(((name, value)) => (text(fill: faint, name), value)).flatten())
}
#let warnings(messages) = if messages.len() > 0 {
  block(width: 100%, fill: rgb("#fff6ee"), stroke: (left: 2pt + warn), inset: 5pt, list(..messages))
}
#let listing(table-data) = if table-data != none {
  let (caption, headers, rows, numeric) = table-data
  set text(size: if headers.len() > 9 { 5.8pt } else if headers.len() > 7 { 6.5pt } else { 7.3pt })
  block(breakable: rows.len() > 14, above: 1.1em, {
    if caption != "" { block(sticky: true, below: 0.4em, text(7.5pt, strong(caption))) }
    table(
      columns: headers.len(),
      align: (x, y) => (if numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
      stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(205) }),
      inset: (x: 3.5pt, y: 2.6pt),
      table.header(..headers.map(strong)),
      ..rows.flatten().map(words => table.cell(breakable: false, words)),
    )
    note(table-data.note)
  })
}
#let picture(shown) = block(breakable: false, { image(shown.file, width: 100%); note(shown.caption) })

// The first page shrinks rather than spill over.
#let first-page = {
  let lab = data.lab
  if lab.logo != none or lab.lines.len() > 0 or lab.number != "" {
    grid(
      columns: (auto, 1fr, auto), align: horizon,
      if lab.logo != none { box(inset: (right: 1em), image(lab.logo, height: 12mm, width: 32mm, fit: "contain")) },
      lab.lines.join(linebreak()),
      box(width: 50mm, align(right, lab.number)),
    )
    line(length: 100%, stroke: 0.5pt)
  }
  block(text(15pt, strong(data.title)))
  if data.simulated { warnings((text(fill: warn, strong("Simulated data, not measurements. Do not design from this datasheet.")),)) }
  facts(data.facts)
  let main = data.main
  heading(outlined: false, main.title)
  note(main.lead)
  listing(main.constants)
  grid(
    columns: (54%, 1fr), gutter: 1.2em,
    if main.picture != none { picture(main.picture) },
    { v(0.5em); facts(main.facts); main.design.map(listing).join() },
  )
  listing(data.others)
  listing(data.given)
  warnings(main.warnings)
  note(data.statement)
}
#layout(room => {
  let factor = 1.0
  while factor > 0.3 and measure(block(width: room.width / factor, first-page)).height * factor > room.height - 2pt { factor *= 0.95 }
  place(scale(factor * 100%, origin: top + left, block(width: room.width / factor, height: room.height / factor, first-page)))
})
#pagebreak()

#if data.limits.len() > 0 [= Limits of this campaign
  #warnings(data.limits)]
#for chapter in data.chapters {
  heading(chapter.title)
  block(sticky: true, note(chapter.lead))
  listing(chapter.constants)
  facts(chapter.findings)
  warnings(chapter.warnings)
  for pair in chapter.pictures.chunks(2) { grid(columns: (1fr, 1fr), gutter: 1em, ..pair.map(picture)) }
  chapter.tables.map(listing).join()
}
#let with-specimens = data.chapters.filter(chapter => chapter.specimens.len() > 0)
#if with-specimens.len() > 0 [= Specimens]
#for chapter in with-specimens {
  heading(level: 2, chapter.title)
  chapter.specimens.map(listing).join()
}
= Methods
#for (titles, paragraphs) in data.methods {
  heading(level: 2, titles)
  paragraphs.map(par).join()
}
#if data.references.len() > 0 [== References
  #list(..data.references)]
#block(breakable: false)[
  == Inputs and their SHA-256
  #text(6.5pt, facts(data.inputs))
  #note(data.version)
  #v(1.5em)
  #grid(
    columns: (1fr, 1fr), gutter: 3em,
    ..data.signatures.map(((role, name)) => [#strong(role) #name #v(12mm) #line(length: 100%, stroke: 0.5pt) #note("Date and signature")]),
  )
]
