// Sets a certificate. All text arrives as JSON strings, which typst never reads as markup.
// No wording stands here, so that it serves every language.
#let data = json("certificate.json")
#let (cover, words) = (data.cover, data.words)

#let ink = rgb("#16181c")
#let accent = rgb("#14375e")
#let muted = rgb("#565c66")
#let hairline = 0.4pt + rgb("#b4bac4")
#let tint = rgb("#f0f3f7")
#let alarm = rgb("#a3211a")

#let text-width = 176mm
#let gutter = 6mm
#let cell-pad = 1.5mm

#let code(body) = text(font: "DejaVu Sans Mono", size: 7.5pt, body)
#let label-text(body) = text(size: 8.5pt, fill: muted, body)
#let page-count = context {
  let (here, last) = (counter(page).get().first(), counter(page).final().first())
  words.page.replace("{page}", str(here)).replace("{pages}", str(last))
}

#set document(author: cover.laboratory.name, description: cover.title, ..data.metadata)
#pdf.attach(
  data.attachment,
  read("dcc.xml", encoding: none),
  relationship: "alternative",
  mime-type: "application/xml",
  description: words.attachment,
)

// Without ligatures and hyphenation, text copied from the PDF is the text that was given.
#set text(
  font: "Libertinus Serif",
  size: 9.5pt,
  fill: ink,
  lang: data.language,
  hyphenate: false,
  ligatures: false,
  number-type: "lining",
)
#set par(leading: 0.5em, spacing: 0.75em)
#set list(marker: text(fill: accent)[–], spacing: 0.55em, body-indent: 0.6em)
#show words.not_given: set text(fill: alarm)
// A word too long for a line may break anywhere; a seal stays whole.
#show regex("\S{36,}"): word => if word.text.contains(regex("^[0-9a-f]{64}$")) { word } else {
  word.text.clusters().map(box).join()
}

#set page(
  paper: "a4",
  margin: (x: (210mm - text-width) / 2, top: 22mm, bottom: 19mm),
  header-ascent: 4mm,
  footer-descent: 4mm,
  header: context if counter(page).get().first() > 1 {
    set text(size: 9pt)
    grid(
      columns: (1fr, auto),
      align: bottom,
      inset: (x, y) => (bottom: 2mm, left: x * 8mm),
      stroke: (bottom: 0.6pt + accent),
      text(fill: accent, cover.laboratory.name), strong(words.name),
    )
  },
  footer: {
    set text(size: 8.5pt, fill: muted)
    grid(
      columns: (1fr, auto, 1fr),
      align: (left, center, right),
      inset: (top: 2mm),
      stroke: (top: hairline),
      words.session, text(fill: alarm, weight: "bold", data.marks.join(" · ")), page-count,
    )
  },
  background: if data.marks != () {
    // Drawn as outlines, so that it does not get between the figures when text is copied.
    image("watermark.svg", width: 165mm)
  },
)

#show heading: it => block(sticky: true, above: if it.level == 1 { 4.2mm } else { 3.6mm }, below: 2mm, {
  set text(fill: accent, weight: "semibold", size: if it.level == 1 { 11pt } else { 10pt })
  if it.numbering != none { box(width: 7mm, counter(heading).display()) }
  it.body
})

// Keeps a number with its unit, and sets the symbols of uncertainty in italics.
#let prose(body) = {
  show regex("\d (%|°C|(k?g|mm|hPa|mL|min|s)\b)"): found => found.text.replace(" ", "\u{a0}")
  show regex(" [=±−+] "): found => found.text.replace(" ", "\u{a0}")
  show regex("\b[UukTwν]\b"): set text(style: "italic")
  show "ν_eff": [_ν_#sub[eff]]
  body
}

#let facts(rows, size: 10pt, labels: 36mm) = grid(
  columns: (labels, 1fr),
  column-gutter: 2mm,
  row-gutter: 0.6em,
  ..rows.map(row => (text(size: size, fill: muted, row.label), text(size: size, row.text))).flatten(),
)

#let notice(colour, body) = block(
  width: 100%,
  above: 2mm,
  below: 2mm,
  inset: (x: 3mm, y: 2mm),
  fill: colour.lighten(93%),
  stroke: (left: 2pt + colour),
  body,
)

#let caption(kind, title) = {
  counter(kind).step()
  set text(size: 9pt)
  text(fill: accent, weight: "semibold")[#words.at(kind) #context counter(kind).display()]
  h(0.7em)
  title
}

// Numbers are centred as a column, with their decimal points in line.
#let column-cells(column) = {
  let width(body) = measure(body).width
  let after = width(column.fraction)
  let whole = width(column.whole) + after
  column.cells.map(cell => if cell.after == none { cell.text } else {
    box(width: whole + 0.5pt, align(right, box(cell.text) + h(after - width(cell.after))))
  })
}

#let column-head(column, with-unit) = {
  let is-symbol = column.heading.clusters().len() == 1
  text(weight: "semibold", style: if is-symbol { "italic" } else { "normal" }, column.heading)
  if with-unit {
    linebreak()
    text(fill: muted, if column.unit == "" { hide[g] } else { column.unit })
  }
}

// Each column gets what it needs and a share of the rest; if that is too much, text wraps.
#let fitted-widths(heads, columns, width) = {
  let needs = heads.zip(columns).map(((head, cells)) => {
    calc.max(..(head, ..cells).map(each => measure(each).width)) + 2 * cell-pad + 0.5pt
  })
  let spare = (width - needs.sum()) / needs.len()
  needs.map(need => if spare >= 0pt { need + spare } else { auto })
}

#let ruled(item, width, size: 8.5pt, pad: 0.9mm, widths: none) = {
  set text(size: size, number-width: "tabular")
  context {
    let heads = item.columns.map(column => column-head(column, item.columns.any(each => each.unit != "")))
    let columns = item.columns.map(column-cells)
    table(
      columns: if widths == none { fitted-widths(heads, columns, width) } else { widths },
      align: (x, y) => (if item.columns.at(x).numeric { center } else { left }) + (if y == 0 { bottom } else { top }),
      inset: (x: cell-pad, y: pad),
      stroke: none,
      table.header(
        table.hline(stroke: 0.8pt + accent),
        ..heads.map(table.cell.with(fill: tint, inset: (x: cell-pad, y: 1.1mm))),
        table.hline(stroke: 0.4pt + accent),
      ),
      ..range(item.rows).map(row => columns.map(cells => cells.at(row))).flatten(),
      table.footer(table.hline(stroke: 0.8pt + accent)),
    )
  }
}

#let titled-table(item, title, body) = block(
  width: 100%,
  spacing: 4mm,
  breakable: item.breakable,
  {
    block(sticky: true, below: 1.5mm, title)
    block(below: 1.5mm, body)
    if item.note != "" { text(size: 8pt, prose(item.note)) }
  },
)

#let budget-widths = (1fr, 21mm, 17mm, 12mm, 18mm, 8mm, 22mm, 19mm, 11mm)

#let set-block(item, width: text-width) = if item.kind == "heading" {
  heading(level: item.level, numbering: if item.numbered { "1.1" }, item.text)
} else if item.kind == "paragraph" {
  par(justify: true, prose(item.text))
} else if item.kind == "bullets" {
  list(..item.items.map(prose))
} else if item.kind == "formulas" {
  show regex("\b[A-Z]\b"): set text(style: "italic")
  block(breakable: false, above: 2mm, notice(accent, item.items.map(line => par(prose(line))).join()))
} else if item.kind == "verdict" {
  notice(accent, strong(item.items.join(" ")))
} else if item.kind == "table" {
  titled-table(item, caption("table", item.title), ruled(item, width))
} else if item.kind == "register" {
  titled-table(item, caption("table", item.title), ruled(item, width, size: 8pt))
} else if item.kind == "budget" {
  let title = text(size: 9pt, weight: "semibold", fill: accent, item.title)
  titled-table(item, title, ruled(item, width, size: 8pt, pad: 0.7mm, widths: budget-widths))
} else if item.kind == "figure" {
  block(breakable: false, spacing: 3.6mm, {
    block(below: 1.5mm, caption("figure", item.title))
    image(item.file, width: 100%, alt: item.title)
  })
} else if item.kind == "pair" {
  let halves = item.blocks.map(each => set-block(each, width: (width - gutter) / 2))
  block(breakable: false, spacing: 4.5mm, grid(columns: (1fr, 1fr), column-gutter: gutter, ..halves))
} else if item.kind == "records" {
  let rows = item.journals.map(each => (each, (label: words.seal, text: code(each.seal))))
  block(breakable: false, par(justify: true, item.sentences.join(" ")) + facts(rows.flatten(), size: 8.5pt))
} else {
  panic("unknown block", item.kind)
}

// The mark of the end never stands alone on a page.
#let set-blocks(items, last: false) = {
  for item in items.slice(0, -1) { set-block(item) }
  block(sticky: last, above: if items.last().kind == "budget" { 4mm } else { 2mm }, set-block(items.last()))
}

// The cover

#let laboratory = cover.laboratory
#v(-6mm)
#grid(
  columns: if data.logo == "" { (1fr,) } else { (1fr, auto) },
  column-gutter: 10mm,
  align: horizon,
  {
    let size = if laboratory.name.clusters().len() > 60 { 13pt } else { 16pt }
    block(below: 2.5mm, text(size: size, weight: "semibold", fill: accent, laboratory.name))
    label-text(laboratory.lines.join(" · "))
    if laboratory.accreditation != "" { linebreak() + label-text(laboratory.accreditation) }
  },
  ..if data.logo != "" {
    (context {
      let natural = measure(image(data.logo))
      image(data.logo, width: calc.min(52mm, 18mm * (natural.width / natural.height)))
    },)
  },
)
#block(above: 3mm, below: 0mm, line(length: 100%, stroke: 1.4pt + accent))
#block(above: 0.9mm, below: 0mm, line(length: 100%, stroke: 0.4pt + accent))

#block(above: 7mm, below: 5mm, grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  row-gutter: 3.5mm,
  align: (left + bottom, right + bottom),
  text(size: 24pt, fill: accent, cover.heading),
  text(size: 14pt, weight: "semibold", fill: if data.is_draft { alarm } else { ink }, cover.number),
  text(size: 12pt, style: "italic", cover.title),
  label-text(cover.under_number),
))
#for sentences in cover.alarms { notice(alarm, sentences.join(" ")) }
#if cover.amendment != () { notice(accent, cover.amendment.join(linebreak())) }

#block(above: 4mm, below: 3mm, grid(
  columns: (1fr, 1fr),
  inset: (x, y) => (y: 3mm, left: x * gutter),
  stroke: (y: hairline),
  facts(cover.item), facts(cover.customer, labels: auto),
  grid.cell(colspan: 2, facts(cover.work)),
))

#block(breakable: false, below: 7mm, stroke: (bottom: 0.8pt + accent), inset: (bottom: 3mm), {
  par(justify: true, label-text(cover.scope))
  block(above: 3mm, below: 0mm, grid(
    columns: (38mm,) + (1fr,) * (cover.signatures.len() - 1),
    inset: (x, y) => (right: 4mm, top: 2.5mm, bottom: y * 8mm),
    stroke: (x, y) => if y == 0 { (top: 0.8pt + accent) },
    ..cover.signatures.map(each => label-text(each.label)),
    ..cover.signatures.map(each => text(size: 11pt, each.text)),
  ))
  facts((..cover.key, (label: cover.seal.label, text: code(cover.seal.text))), size: 8.5pt)
})

#set-blocks(data.body, last: data.annex == ())

#if data.annex != () {
  pagebreak()
  set-blocks(data.annex, last: true)
}

#block(above: 5mm, width: 100%, grid(
  columns: (1fr, auto, 1fr),
  column-gutter: 4mm,
  align: horizon,
  line(length: 100%, stroke: 0.6pt + accent),
  text(fill: accent, weight: "semibold", words.end),
  line(length: 100%, stroke: 0.6pt + accent),
))
