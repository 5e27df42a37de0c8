/** The dialog that a cell of the grid opens. */
export const DIALOG = `<dialog aria-labelledby="scenario">
<header><h2 id="scenario"></h2>
<label>Seed <select id="seed" autofocus></select></label>
<form method="dialog"><button>Close</button></form></header>
<div class="sides">${["Left", "Right"]
  .map(
    (side) => `<section><p><select aria-label="${side} design"></select> <strong></strong></p>
<div class="transcript" tabindex="0" role="region" aria-label="${side} transcript"></div></section>`,
  )
  .join("")}</div></dialog>`;

/** The page's only script. Everything from a run goes in through `textContent`. */
export const VIEWER = `
const dialog = document.querySelector("dialog");
const seedChoice = dialog.querySelector("#seed");
const sides = [...dialog.querySelectorAll("section")];
const designChoices = sides.map((side) => side.querySelector("select"));
let episodes = [];

function make(name, text, className = "") {
  return Object.assign(document.createElement(name), { textContent: text, className });
}

async function unpack(piece) {
  const bytes = Uint8Array.from(atob(piece), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function episodeAt(seed, side) {
  return episodes.find((each) => each.seed === seed && each.toolset === designChoices[side].value);
}

function blockElement({ title, text, notes, tone = "" }) {
  const block = make("details", "", tone);
  block.open = title !== "System";
  block.append(make("summary", title), ...(text ? [make("pre", text)] : []), ...notes.map((note) => make("p", note)));
  return block;
}

function draw() {
  for (const option of seedChoice.options) {
    const scores = sides.map((_, side) => episodeAt(Number(option.value), side)?.score ?? "not played");
    option.textContent = option.value + ": " + scores.join(" | ");
  }
  sides.forEach((side, index) => {
    const episode = episodeAt(Number(seedChoice.value), index);
    const transcript = side.querySelector(".transcript");
    side.querySelector("strong").textContent = episode?.score ?? "";
    transcript.replaceChildren(...(episode?.blocks.map(blockElement) ?? [make("p", "There is no such episode here.")]));
    const first = transcript.querySelector(".mistake");
    first?.classList.add("first");
    transcript.scrollTop = first ? first.offsetTop - transcript.clientHeight / 3 : 0;
  });
}

async function openCell(cell) {
  const row = cell.parentElement;
  const designs = [...row.closest("table").tHead.querySelectorAll("th")].map((heading) => heading.textContent);
  episodes = (await Promise.all(row.dataset.episodes.split(" ").filter(Boolean).map(unpack))).flat();
  const own = designs[cell.cellIndex - 1];
  const played = designs.filter((design) => design === own || episodes.some((each) => each.toolset === design));
  const shown = own === played[0] ? [own, played[1] ?? own] : [played[0], own];
  designChoices.forEach((choice, side) => {
    choice.replaceChildren(...played.map((design) => new Option(design, design)));
    choice.value = shown[side];
  });
  sides[1].hidden = played.length === 1;

  const seeds = [...new Set(episodes.map((each) => each.seed))].sort((a, b) => a - b);
  // The most telling pair is one that only one design solved, and next one that both failed.
  const interest = (seed) => {
    const [left, right] = sides.map((_, side) => episodeAt(seed, side));
    return left && right ? 1 + 2 * (left.solved !== right.solved) + !(left.solved && right.solved) : 0;
  };
  seedChoice.replaceChildren(...seeds.map((seed) => new Option("", seed)));
  seedChoice.value = seeds.reduce((best, seed) => (interest(seed) > interest(best) ? seed : best), seeds[0]);
  dialog.querySelector("h2").textContent = row.cells[0].textContent;
  if (!dialog.open) dialog.showModal();
  draw();
}

dialog.addEventListener("change", draw);

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

// A grid is one stop for Tab, and the arrow keys move within it.
for (const grid of document.querySelectorAll(".grid")) {
  const buttons = [...grid.querySelectorAll("button")];
  const stopAt = (stop) => buttons.forEach((button) => (button.tabIndex = button === stop ? 0 : -1));
  stopAt(buttons[0]);
  grid.addEventListener("focusin", ({ target }) => stopAt(target));
  grid.addEventListener("click", ({ target }) => target.matches("button") && openCell(target.parentElement));
  grid.addEventListener("keydown", (event) => {
    if (!MOVES[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [down, across] = MOVES[event.key];
    let cell = event.target.parentElement;
    do cell = grid.rows[cell.parentElement.rowIndex + down]?.cells[cell.cellIndex + across];
    while (cell && !cell.querySelector("button"));
    cell?.querySelector("button").focus();
  });
}
`;
