#include "report/style.h"

static const char *const LINES[] = {
    /* Type and page. */
    ":root { --ink: #1c2127; --soft: #59616b; --rule: #d9dde2; --wash: #f5f6f8; --link: #005a8e;",
    "  --sans: system-ui, 'Segoe UI', Helvetica, Arial, sans-serif; color-scheme: light }",
    "* { box-sizing: border-box }",
    "body { max-width: 64rem; margin: 0 auto; padding: 2rem clamp(1rem, 4vw, 2.5rem);",
    "  color: var(--ink); background: #fff; overflow-wrap: break-word;",
    "  font: 1.0625rem/1.55 Charter, 'Bitstream Charter', Cambria, Georgia, serif }",
    "h1, h2, h3 { font-family: var(--sans); font-weight: 600; line-height: 1.25 }",
    "h1 { margin: .5rem 0 1rem; font-size: clamp(1.5rem, 5vw, 2.1rem); letter-spacing: -.01em }",
    "h2 { margin: 2.8rem 0 1rem; padding-bottom: .35rem; font-size: 1.3rem;",
    "  border-bottom: 2px solid var(--ink) }",
    "h3 { margin: .4rem 0 .7rem; font-size: 1.15rem }",
    "p { max-width: 48rem; margin: .7rem 0 }",
    "a { color: var(--link); text-decoration: none }",
    "a:hover, a:focus { text-decoration: underline }",
    "sup { font-size: .72em; line-height: 0 }",
    "code, pre { font: .82rem/1.5 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace }",
    "pre { margin: .8rem 0; padding: .6rem .85rem; background: var(--wash); border-radius: 4px;",
    "  white-space: pre-wrap; overflow-wrap: anywhere }",
    "nav, footer, .aside, .label, .files { color: var(--soft); font: .8rem/1.5 var(--sans) }",
    "footer { margin-top: 3rem; padding-top: .8rem; border-top: 1px solid var(--rule) }",
    ".remark { color: #3a4149 }",
    ".notice { padding: .6rem .85rem; border: 1px dashed var(--soft); font: .85rem var(--sans) }",

    /* Verdicts. */
    ".proved { --tone: #005a8e; --tint: #e2f0f9 }",
    ".holds { --tone: #00664a; --tint: #e1f4ed }",
    ".refuted { --tone: #9c3f00; --tint: #fcebdd }",
    ".undecided { --tone: #535a63; --tint: #eceef0 }",
    ".verdict, .alarm { display: inline-block; padding: .05rem .5rem; border-radius: 3px;",
    "  font: 600 .78rem/1.6 var(--sans); white-space: nowrap }",
    ".verdict { color: var(--tone); background: var(--tint) }",
    ".alarm { color: #a1001c; border: 2px solid }",
    ".tally { display: flex; flex-wrap: wrap; align-items: baseline; gap: .4rem 1.4rem;",
    "  max-width: none; margin: 1.3rem 0; font-family: var(--sans) }",
    ".contents { margin: 0; padding: 0; list-style: none; border-top: 1px solid var(--rule) }",
    ".contents li { display: grid; grid-template-columns: 7.4rem minmax(0, 1fr);",
    "  padding: .35rem 0;",
    "  align-items: baseline; justify-items: start; border-bottom: 1px solid var(--rule) }",
    ".contents li > * { max-width: 100% }",
    "h2 + .contents, h2 + .studies { margin-top: -1rem; border-top: 0 }",
    ".studies { padding: 0; list-style: none }",
    ".studies li { display: flex; flex-wrap: wrap; justify-content: space-between;",
    "  align-items: center; gap: .3rem 2rem; padding: .6rem 0; overflow-wrap: anywhere;",
    "  border-bottom: 1px solid var(--rule) }",
    ".studies .tally { margin: 0 0 0 auto; gap: .3rem .9rem; font-size: .85rem }",

    /* Claims. */
    ".claim { margin: 2rem 0; scroll-margin-top: 1rem }",
    ".claim + .claim { padding-top: 2rem; border-top: 1px solid var(--rule) }",
    ".reason { padding-left: .85rem; border-left: 3px solid var(--tone) }",
    ".label { margin: 1rem 0 .2rem; font-weight: 600 }",
    ".label + pre { margin-top: 0; user-select: all }",
    ".witness { display: flex; flex-wrap: wrap; gap: 0 1.6rem; margin-top: 0 }",

    /* Tables and plots. */
    "figure { min-width: 0; margin: 1.4rem 0 }",
    "figcaption { max-width: 48rem; margin: .35rem 0; font: .85rem/1.45 var(--sans) }",
    ".files { white-space: nowrap }",
    ".files a { margin-left: .35rem }",
    ".scroll { overflow-x: auto }",
    "table { border-collapse: collapse; font: .85rem/1.45 var(--sans);",
    "  font-variant-numeric: tabular-nums; border-block: 1.5px solid var(--ink) }",
    "th, td { padding: .28rem .75rem; text-align: left; vertical-align: baseline }",
    "th { font-weight: 600; border-bottom: 1px solid var(--ink) }",
    "td.number { white-space: nowrap }",
    ".number { text-align: right }",
    ".plots { display: grid; gap: 1.4rem 2rem; margin: 1.4rem 0;",
    "  grid-template-columns: repeat(auto-fill, minmax(min(100%, 20rem), 1fr)) }",
    ".plots figure { max-width: 32rem; margin: 0 }",
    "svg { display: block; width: 100%; height: auto }",
    "svg image { image-rendering: pixelated }",

    /* Equations. Browsers do not break a math element, so each term is one of its own. */
    "math { font-size: 1.1em;",
    "  font-family: 'Latin Modern Math', 'STIX Two Math', 'Cambria Math', math }",
    ".formulas { display: flex; flex-wrap: wrap; gap: 1.4rem 3.5rem; margin: 1.4rem 0 }",
    ".formulas figure { max-width: 100%; margin: 0 }",
    ".equations { display: grid; grid-template-columns: fit-content(min(28rem, 42vw)) minmax(0, "
    "1fr);",
    "  align-items: baseline; padding: 0 0 0 1.5rem; overflow-x: auto }",
    ".side { display: flex; flex-wrap: wrap; align-items: baseline; gap: .4rem 0;",
    "  padding: .4rem 0 }",
    ".side.left { justify-content: flex-end; justify-content: safe flex-end }",
    ".side math { flex: none }",
    ".cases mtd { padding: .15em .8em .15em .1em; text-align: left; text-align: -webkit-left }",

    /* Narrow screens and paper. */
    "@media (max-width: 36rem) {",
    "  body { padding-top: 1rem; font-size: 1rem }",
    "  .equations { padding-left: 0; font-size: .9em }",
    "  .contents li { grid-template-columns: minmax(0, 1fr) }",
    "  th, td { padding-inline: .45rem }",
    "}",
    "@media print {",
    "  html { font-size: 10pt }",
    "  body { max-width: none; padding: 0 }",
    "  a { color: inherit }",
    "  .files, nav a { display: none }",
    "  figure, pre, tr { break-inside: avoid }",
    "  h2, h3, .label, .claim header { break-after: avoid; break-inside: avoid }",
    "  .verdict { border: 1px solid }",
    "  .scroll, .equations { overflow: visible }",
    "}",
};

void pop_style_add(PopText *out)
{
    for (size_t i = 0; i < POP_COUNT(LINES); i++)
        pop_text_format(out, "%s\n", LINES[i]);
}
