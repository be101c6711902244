// Sets a certificate. All text arrives as JSON strings, which typst never reads as markup.
#let data = json("certificate.json")

#let ink = rgb("#16181c")
#let accent = rgb("#14375e")
#let muted = rgb("#565c66")
#let hairline = 0.4pt + rgb("#b4bac4")
#let tint = rgb("#f0f3f7")
#let alarm = rgb("#a3211a")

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
// A word too long for any line may break anywhere.
#show regex("\S{65,}"): word => word.text.clusters().map(box).join()

#set page(
  paper: "a4",
  margin: (x: 22mm, top: 29mm, bottom: 25mm),
  header-ascent: 6mm,
  header: context if counter(page).get().first() > 1 {
    set text(size: 9pt)
    grid(
      columns: (1fr, auto),
      column-gutter: 8mm,
      align: bottom,
      inset: (bottom: 2mm),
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

// Keeps a number with its unit and a symbol with its value, and sets ν_eff as it is meant.
#let prose(body) = {
  show regex("\d (%|°C|k?g|mm/h|mm|hPa|mL|min|s)(\b|\B)"): box
  show regex("\b[A-Za-z] = [\d.]*\d"): box
  show "ν_eff": [ν#sub[eff]]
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

#let cell(found) = if "whole" in found {
  context {
    let width(body) = measure(body).width
    let pad = width(found.fraction) - width(found.after)
    box(width: width(found.whole + found.fraction) + 0.5pt, align(right, box(found.text) + h(pad)))
  }
} else { found.text }

// Number columns share the width; in a table of words, the words do.
#let ruled(item, size: 9.5pt, pad: 1.15mm, widths: none) = {
  set text(size: size, number-width: "tabular")
  let has-units = item.columns.any(column => column.unit != "")
  let head = item.columns.map(column => {
    text(weight: "semibold", column.heading)
    if has-units { linebreak() + text(fill: muted, if column.unit == "" { hide[g] } else { column.unit }) }
  })
  table(
    columns: if widths == none { item.columns.map(_ => 1fr) } else { widths },
    align: (x, y) => (if item.columns.at(x).numeric { center } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: 1.6mm, y: pad),
    stroke: none,
    table.header(
      table.hline(stroke: 0.8pt + accent),
      ..head.map(table.cell.with(fill: tint, inset: (x: 1.6mm, y: 1.6mm))),
      table.hline(stroke: 0.4pt + accent),
    ),
    ..item.rows.flatten().map(cell),
    table.footer(table.hline(stroke: 0.8pt + accent)),
  )
}

#let titled-table(item, title, body) = block(
  width: 100%,
  above: 5mm,
  below: 5mm,
  breakable: item.rows.len() > 22,
  {
    block(sticky: true, below: 2mm, title)
    block(below: 2mm, body)
    if item.note != "" { text(size: 8.5pt, prose(item.note)) }
  },
)

#let set-block(item) = if item.kind == "heading" {
  heading(level: item.level, item.text)
} else if item.kind == "paragraph" {
  par(justify: true, prose(item.text))
} else if item.kind == "bullets" {
  list(..item.items.map(prose))
} else if item.kind == "formulas" {
  block(breakable: false, notice(accent, item.items.map(line => par(prose(line))).join()))
} else if item.kind == "verdict" {
  notice(accent, strong(item.items.join(" ")))
} else if item.kind == "table" {
  titled-table(item, caption("Table", item.title), ruled(item))
} else if item.kind == "register" {
  let widths = item.columns.map(column => if column.heading in ("Dated", "Due") { 18mm } else { auto })
  widths.at(calc.min(4, widths.len() - 1)) = 1fr
  titled-table(item, caption("Table", item.title), ruled(item, size: 8.5pt, widths: widths))
} else if item.kind == "budget" {
  let widths = (1fr,) + (auto,) * (item.columns.len() - 1)
  let title = text(size: 9.5pt, weight: "semibold", fill: accent, item.title)
  titled-table(item, title, ruled(item, size: 8pt, pad: 0.75mm, widths: widths))
} else if item.kind == "figure" {
  block(breakable: false, above: 5mm, below: 5mm, {
    block(below: 2mm, caption("Figure", item.title))
    image(item.file, width: 100%, alt: item.title)
  })
} else if item.kind == "record" {
  block(breakable: false, facts((..item.facts, (label: "Seal", text: code(item.seal))), size: 9.5pt))
} else {
  panic("unknown block", item.kind)
}

// The cover

#v(-9mm)
#grid(
  columns: if data.logo == "" { (1fr,) } else { (1fr, auto) },
  column-gutter: 10mm,
  align: horizon,
  {
    block(below: 3mm, text(size: 16pt, weight: "semibold", fill: accent, data.laboratory.name))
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
  label-text(if data.amendment == () [Certificate number] else [Amended certificate]),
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
#for item in data.body { set-block(item) }

#if data.annex != () {
  pagebreak()
  set heading(numbering: none)
  heading[Annex: uncertainty budgets]
  par(justify: true)[
    Each budget lists the input quantities with their standard uncertainties u and degrees of
    freedom ν. A contribution is u times the sensitivity; a share is a part of the combined variance.
  ]
  for item in data.annex { set-block(item) }
}

#block(above: 8mm, width: 100%, grid(
  columns: (1fr, auto, 1fr),
  column-gutter: 4mm,
  align: horizon,
  line(length: 100%, stroke: 0.6pt + accent),
  text(fill: accent, weight: "semibold")[End of #if data.number == "" [draft certificate] else [certificate #data.number]],
  line(length: 100%, stroke: 0.6pt + accent),
))
