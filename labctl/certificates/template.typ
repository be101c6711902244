// Sets a certificate. All text arrives as JSON strings, which typst never reads as markup.
#let data = json("certificate.json")

#let ink = rgb("#16181c")
#let accent = rgb("#14375e")
#let muted = rgb("#565c66")
#let hairline = 0.4pt + rgb("#b4bac4")
#let tint = rgb("#f0f3f7")
#let alarm = rgb("#a3211a")

#let text-width = 166mm
#let cell-pad = 1.5mm

#let marks = (
  if data.simulated != "" { "SIMULATED" },
  if data.draft != "" { "DRAFT" },
).filter(mark => mark != none)
#let name = if data.number == "" { [Draft certificate] } else { [Certificate #data.number] }
#let code(body, size: 7.5pt) = text(font: "DejaVu Sans Mono", size: size, body)
#let label-text(body) = text(size: 9pt, fill: muted, body)
#let page-count = context [Page #counter(page).get().first() of #counter(page).final().first()]

#set document(
  title: "Calibration certificate " + data.identifier,
  author: data.laboratory.name,
  description: data.title,
  keywords: (..marks, "session=" + data.session, "seal=" + data.seal),
)
#pdf.attach(
  data.attachment,
  read("dcc.xml", encoding: none),
  relationship: "alternative",
  mime-type: "application/xml",
  description: "Digital Calibration Certificate 3.3.0",
)

// Without ligatures and hyphenation, text copied from the PDF is the text that was given.
#set text(
  font: "Libertinus Serif",
  size: 10.5pt,
  fill: ink,
  lang: "en",
  hyphenate: false,
  ligatures: false,
  number-type: "lining",
)
#set par(leading: 0.58em, spacing: 0.95em)
#set list(marker: text(fill: accent)[–], spacing: 0.7em, body-indent: 0.6em)
#show data.not_given: set text(fill: alarm)
// A word too long for a line may break anywhere; a seal stays whole.
#show regex("\S{36,}"): word => if word.text.contains(regex("^[0-9a-f]{64}$")) { word } else {
  word.text.clusters().map(box).join()
}

#set page(
  paper: "a4",
  margin: (x: (210mm - text-width) / 2, top: 29mm, bottom: 25mm),
  header-ascent: 6mm,
  header: context if counter(page).get().first() > 1 {
    set text(size: 9pt)
    grid(
      columns: (1fr, auto),
      align: bottom,
      inset: (x, y) => (bottom: 2mm, left: x * 8mm),
      stroke: (bottom: 0.6pt + accent),
      text(fill: accent, data.laboratory.name), strong(name),
    )
  },
  footer: {
    set text(size: 8.5pt, fill: muted)
    grid(
      columns: (1fr, auto, 1fr),
      align: (left, center, right),
      inset: (top: 2mm),
      stroke: (top: hairline),
      [Session #data.session], text(fill: alarm, weight: "bold", marks.join(" · ")), page-count,
    )
  },
  background: if marks != () {
    // Drawn as outlines, so that it does not get between the figures when text is copied.
    image("watermark.svg", width: 165mm)
  },
)

#set heading(numbering: "1.1")
#show heading: it => block(sticky: true, above: if it.level == 1 { 7mm } else { 5.5mm }, below: 3mm, {
  set text(fill: accent, weight: "semibold", size: if it.level == 1 { 12.5pt } else { 11pt })
  if it.numbering != none { box(width: 8mm, counter(heading).display()) }
  it.body
})

// Keeps a number with its unit, and sets the symbols of uncertainty in italics.
#let prose(body) = {
  show regex("\d (%|°C|(k?g|mm|hPa|mL|min|s)\b)"): found => found.text.replace(" ", "\u{a0}")
  show regex(" [=±−+] "): found => found.text.replace(" ", "\u{a0}")
  show regex("\b[UukTw]\b"): set text(style: "italic")
  show "ν_eff": [_ν_#sub[eff]]
  body
}

#let facts(rows, size: 10.5pt) = grid(
  columns: (40mm, 1fr),
  row-gutter: 0.72em,
  ..rows.map(row => (text(size: size, fill: muted, row.label), text(size: size, row.text))).flatten(),
)

#let notice(colour, body) = block(
  width: 100%,
  above: 3mm,
  below: 3mm,
  inset: (x: 3.5mm, y: 2.6mm),
  fill: colour.lighten(93%),
  stroke: (left: 2pt + colour),
  text(size: 10pt, body),
)

#let caption(kind, title) = {
  counter(kind).step()
  set text(size: 9.5pt)
  text(fill: accent, weight: "semibold")[#kind #context counter(kind).display()]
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
#let fitted-widths(heads, columns) = {
  let needs = heads.zip(columns).map(((head, cells)) => {
    calc.max(..(head, ..cells).map(each => measure(each).width)) + 2 * cell-pad + 0.5pt
  })
  let spare = (text-width - needs.sum()) / needs.len()
  needs.map(need => if spare >= 0pt { need + spare } else { auto })
}

#let ruled(item, size: 9.5pt, pad: 1.15mm, widths: none) = {
  set text(size: size, number-width: "tabular")
  context {
    let heads = item.columns.map(column => column-head(column, item.columns.any(each => each.unit != "")))
    let columns = item.columns.map(column-cells)
    table(
      columns: if widths == none { fitted-widths(heads, columns) } else { widths },
      align: (x, y) => (if item.columns.at(x).numeric { center } else { left }) + (if y == 0 { bottom } else { top }),
      inset: (x: cell-pad, y: pad),
      stroke: none,
      table.header(
        table.hline(stroke: 0.8pt + accent),
        ..heads.map(table.cell.with(fill: tint, inset: (x: cell-pad, y: 1.6mm))),
        table.hline(stroke: 0.4pt + accent),
      ),
      ..range(item.rows).map(row => columns.map(cells => cells.at(row))).flatten(),
      table.footer(table.hline(stroke: 0.8pt + accent)),
    )
  }
}

#let titled-table(item, title, body) = block(
  width: 100%,
  above: 5mm,
  below: 5mm,
  breakable: item.rows > 22,
  {
    block(sticky: true, below: 2mm, title)
    block(below: 2mm, body)
    if item.note != "" { text(size: 8.5pt, prose(item.note)) }
  },
)

#let budget-widths = (1fr, 21mm, 17mm, 12mm, 18mm, 8mm, 22mm, 19mm, 11mm)

#let set-block(item) = if item.kind == "heading" {
  heading(level: item.level, item.text)
} else if item.kind == "paragraph" {
  par(justify: true, prose(item.text))
} else if item.kind == "bullets" {
  list(..item.items.map(prose))
} else if item.kind == "formulas" {
  show regex("\b[A-Z]\b"): set text(style: "italic")
  block(breakable: false, above: 3mm, notice(accent, item.items.map(line => par(prose(line))).join()))
} else if item.kind == "verdict" {
  notice(accent, strong(item.items.join(" ")))
} else if item.kind == "table" {
  titled-table(item, caption("Table", item.title), ruled(item))
} else if item.kind == "register" {
  titled-table(item, caption("Table", item.title), ruled(item, size: 8.5pt))
} else if item.kind == "budget" {
  let title = text(size: 9.5pt, weight: "semibold", fill: accent, item.title)
  titled-table(item, title, ruled(item, size: 8pt, pad: 0.8mm, widths: budget-widths))
} else if item.kind == "figure" {
  block(breakable: false, above: 5mm, below: 5mm, {
    block(below: 2mm, caption("Figure", item.title))
    image(item.file, width: 100%, alt: item.title)
  })
} else if item.kind == "records" {
  let rows = item.journals.map(each => (each, (label: "Seal", text: code(each.seal))))
  block(breakable: false, par(justify: true, item.text) + v(1mm) + facts(rows.flatten(), size: 9.5pt))
} else {
  panic("unknown block", item.kind)
}

// The mark of the end never stands alone on a page.
#let set-blocks(items, last: false) = {
  for item in items.slice(0, -1) { set-block(item) }
  block(sticky: last, above: if items.last().kind == "budget" { 5mm } else { 3mm }, set-block(items.last()))
}

// The cover

#v(-9mm)
#grid(
  columns: if data.logo == "" { (1fr,) } else { (1fr, auto) },
  column-gutter: 10mm,
  align: horizon,
  {
    block(below: 3mm, text(size: if data.laboratory.name.clusters().len() > 60 { 13.5pt } else { 17pt }, weight: "semibold", fill: accent, data.laboratory.name))
    label-text(data.laboratory.lines.join(" · "))
    if data.laboratory.accreditation != "" { linebreak() + label-text(data.laboratory.accreditation) }
  },
  ..if data.logo != "" {
    (context {
      let natural = measure(image(data.logo))
      image(data.logo, width: calc.min(52mm, 22mm * (natural.width / natural.height)))
    },)
  },
)
#block(above: 4mm, below: 0mm, line(length: 100%, stroke: 1.4pt + accent))
#block(above: 0.9mm, below: 0mm, line(length: 100%, stroke: 0.4pt + accent))

#v(6mm)
#v(1fr)
#grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  row-gutter: 4mm,
  align: (left + bottom, right + bottom),
  text(size: 27pt, fill: accent)[Calibration Certificate],
  text(size: 15pt, weight: "semibold", if data.number == "" { text(fill: alarm)[DRAFT] } else { data.number }),
  text(size: 13pt, style: "italic", data.title),
  label-text(if data.amendment != () [Amended certificate] else if data.number == "" [Not yet numbered] else [Certificate number]),
)
#v(4mm)
#if data.simulated != "" { notice(alarm, data.simulated) }
#if data.draft != "" {
  notice(alarm, {
    data.draft
    if data.missing != () [ It still needs: #data.missing.join("; ").]
  })
}
#if data.amendment != () { notice(accent, data.amendment.join(linebreak())) }
#v(0.6fr)

#for group in data.facts {
  block(width: 100%, spacing: 0mm, inset: (y: 3.8mm), stroke: (top: hairline), facts(group, size: 11pt))
}
#line(length: 100%, stroke: hairline)
#v(2fr)

#block(breakable: false, {
  par(justify: true, label-text(data.scope))
  v(3mm)
  grid(
    columns: (40mm,) + (1fr,) * (data.signatures.len() - 1),
    inset: (x, y) => (right: 4mm, top: if y == 0 { 3mm } else { 2.5mm }, bottom: if y == 0 { 0mm } else { 9mm }),
    stroke: (x, y) => if y == 0 { (top: 0.8pt + accent) },
    ..data.signatures.map(each => label-text(each.label)),
    ..data.signatures.map(each => text(size: 11.5pt, each.text)),
  )
  facts(((label: "Seal of the journal", text: code(data.seal)),), size: 9pt)
})

#pagebreak()
#set-blocks(data.body, last: data.annex == ())

#if data.annex != () {
  pagebreak()
  set heading(numbering: none)
  heading[Annex: uncertainty budgets]
  par(justify: true)[
    Each budget lists the input quantities with their standard uncertainties _u_ and degrees of
    freedom _ν_. A contribution is _u_ times the sensitivity; a share is a part of the combined variance.
  ]
  set-blocks(data.annex, last: true)
}

#block(above: 8mm, width: 100%, grid(
  columns: (1fr, auto, 1fr),
  column-gutter: 4mm,
  align: horizon,
  line(length: 100%, stroke: 0.6pt + accent),
  text(fill: accent, weight: "semibold")[End of #if data.number == "" [draft certificate] else [certificate #data.number]],
  line(length: 100%, stroke: 0.6pt + accent),
))
