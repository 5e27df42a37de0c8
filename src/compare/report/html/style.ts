export const STYLE = `
:root { color-scheme: light dark; --ground: #fff; --panel: #f6f8fa; --ink: #1f2328; --faint: #59636e; --rule: #d8dee4;
  --accent: #0969da; --better: #1a7f37; --worse: #cf222e; }
@media (prefers-color-scheme: dark) {
  :root { --ground: #0d1117; --panel: #161b22; --ink: #e6edf3; --faint: #9da7b3; --rule: #30363d;
    --accent: #58a6ff; --better: #3fb950; --worse: #ff7b72; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 1.2rem 1rem 4rem; max-width: 63rem; background: var(--ground); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: .8rem; letter-spacing: .06em; text-transform: uppercase; color: var(--faint); }
h2 { font-size: 1.15rem; margin: 3rem 0 0; }
h1 + h2 { margin-top: .1rem; }
h3 { margin: 2.2rem 0 .5rem; padding-bottom: .2rem; border-bottom: 1px solid var(--rule); }
h4 { margin: .8rem 0 0; }
ul { margin: .2rem 0; }
code { padding: .1em .3em; border-radius: 4px; background: var(--panel); font-size: .9em; }
button, select { font: inherit; max-width: 100%; }
:focus-visible { outline: 3px solid var(--ink); outline-offset: 1px; }
.faint { color: var(--faint); margin: .3rem 0; }
.verdict { margin: .8rem 0; padding: .8rem 1.1rem; border-left: 4px solid var(--accent); border-radius: 0 8px 8px 0;
  background: var(--panel); font-size: 1.2rem; line-height: 1.35; }
.verdict p { margin: 0; }
.verdict .faint { margin-top: .35rem; font-size: 15px; }
.scroll { overflow-x: auto; margin: .8rem 0; }
.plots { columns: 2 28rem; gap: 1rem; margin-top: 1.2rem; }
.plots svg { display: block; width: min(100%, 36rem); margin-bottom: 1rem; break-inside: avoid; }

table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .7rem; text-align: right; white-space: pre; border-bottom: 1px solid var(--rule); }
tbody th { font-weight: 400; }
.words, tbody th { text-align: left; }
td.better { color: var(--better); font-weight: 600; }
td.worse { color: var(--worse); font-weight: 600; }
.tag { display: inline-block; padding: 0 .55em; border-radius: 1em; font-size: .75rem; font-weight: 600;
  vertical-align: .12em; background: color-mix(in srgb, currentColor 11%, transparent); }

.overview table { width: 100%; }
.overview th, .overview td { padding: .4rem .7rem .4rem 0; white-space: normal; overflow-wrap: normal; }
.overview thead th { color: var(--faint); font-size: .8rem; vertical-align: bottom; }
.overview tbody th { font-weight: 600; overflow-wrap: anywhere; min-width: 5.5rem; }
.overview td { font-size: 1.05rem; }
.overview + .faint { font-size: .8rem; }
@media (max-width: 36rem) { .overview td, .overview th { font-size: .85rem; padding-right: .3rem; vertical-align: top; } }

.grid th, .grid td { padding: 2px; border: 0; text-align: center; }
.grid thead th { width: 7rem; padding: .3rem; vertical-align: bottom; white-space: normal; font-size: .85rem; }
.grid.many thead th { width: auto; white-space: pre; }
.grid tbody th { min-width: 8rem; padding-right: 1rem; text-align: left; white-space: normal; }
.grid.many thead span { writing-mode: vertical-rl; rotate: 180deg; }
.grid button { width: 100%; min-width: 3.2rem; padding: .15rem .4rem; border: 0; border-radius: 4px; color: inherit;
  cursor: pointer; background: color-mix(in srgb, var(--accent) var(--shade, 0%), var(--panel)); }
.shade1 { --shade: 13%; } .shade2 { --shade: 26%; } .shade3 { --shade: 39%; } .shade4 { --shade: 52%; }

dialog { width: 96vw; max-width: 96rem; height: 94vh; max-height: none; padding: 1rem; border: 1px solid var(--rule);
  border-radius: 8px; background: var(--ground); color: inherit; }
dialog[open] { display: flex; flex-direction: column; }
dialog::backdrop { background: #0009; }
dialog header { display: flex; flex-wrap: wrap; gap: .5rem 1.5rem; align-items: center; }
dialog h2 { margin: 0; font-size: 1.2rem; }
dialog label select { margin-left: .4rem; }
dialog form { margin-left: auto; }
.sides { display: flex; flex: 1; gap: 1rem; min-height: 0; }
.sides section:not([hidden]) { display: flex; flex: 1; flex-direction: column; min-width: 0; min-height: 0; }
@media (max-width: 44rem) { .sides { flex-direction: column; } }
.transcript { position: relative; flex: 1; overflow-y: auto; }
details { margin: 4px 4px .5rem; padding: .3rem .6rem; border-left: 4px solid var(--rule); background: var(--panel); }
summary { font-weight: 600; cursor: pointer; }
details pre { margin: .2rem 0; white-space: pre-wrap; font-size: 12.5px; }
details p { margin: 0; color: var(--faint); font-size: 13px; }
.evidence { border-color: var(--better); }
.mistake { border-color: var(--worse); }
.first { background: color-mix(in srgb, var(--worse) 10%, var(--panel)); }
.first summary { color: var(--worse); }
`;
