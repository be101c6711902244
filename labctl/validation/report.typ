#let report = json(bytes(sys.inputs.report))
#let rule = 0.4pt + luma(150)
#let verdict(passed) = if passed [passed] else { text(fill: rgb("#b00020"), strong[FAILED]) }

#set document(title: "Validation of labctl")
#set text(size: 10pt, lang: "en")
#set page(
  paper: "a4",
  margin: (x: 22mm, y: 22mm),
  footer: context text(size: 8.5pt)[
    Validation of labctl #report.versions.labctl, #report.date
    #h(1fr)
    Page #counter(page).display("1 of 1", both: true)
  ],
)

#text(size: 19pt, weight: "bold")[Validation of labctl]

On #report.date.replace("T", " at "), the installation below
#if report.passed [*passed every check*.] else [#verdict(false) at least one check.]

The checks recompute published cases, and run, replay and certify a calibration on a simulated
bench. They serve the validation that ISO/IEC 17025, 7.11.2, asks of a laboratory. They show nothing
about its instruments or their wiring, nor about drivers and procedures that it has added.

== Installation
#let versions = report.versions.pairs()
#grid(
  columns: (auto, 1fr), column-gutter: 1.5em, row-gutter: 0.6em,
  ..versions.slice(0, 5).flatten(),
  [Libraries], versions.slice(5).map(pair => box(pair.join(" "))).join(", "),
)

#for case in report.cases {
  block(breakable: false, above: 1.6em, {
    heading(level: 2, case.title)
    text(size: 9pt, case.source + ".")
    set text(size: 9pt)
    table(
      columns: (1fr, 24mm, 26mm, 18mm, 15mm),
      align: (left, right, right, right, right),
      stroke: none,
      inset: (x: 3pt, y: 3pt),
      table.hline(stroke: rule),
      ..([Quantity], [Expected], [Obtained], [Tolerance], []).map(strong),
      table.hline(stroke: rule),
      ..case.checks.map(check => (..check.slice(0, 4), verdict(check.last()))).flatten(),
      table.hline(stroke: rule),
    )
    if case.failure != "" [#verdict(false) to finish: #raw(case.failure)]
  })
}

#block(breakable: false, above: 4em, grid(
  columns: (2fr, 1fr, 2fr), column-gutter: 2em,
  ..([Reviewed by], [Date], [Signature]).map(it => box(width: 100%, stroke: (top: rule), inset: (top: 4pt), it)),
))
