// The table of gates and registers: lists, search, order, pages, and the choice of a row.
// The data is the `Data` of data.rs. Names only ever become text nodes.

const PAGE = 12;
const PRINTED = 30;

const byId = (id) => document.getElementById(id);
const { lists, nets, scopes } = JSON.parse(byId("data").textContent);
const compareNames = new Intl.Collator("en", { numeric: true }).compare;
const grouped = (count) => count.toLocaleString("en");
const isWords = (heading) => heading.startsWith("<");

// A row's place in the source shows above the schematic, which leaves the width to the names.
const isShown = (heading) => heading !== "<source";

for (const list of lists) {
  const row = ([net, scope, cells], rank) => ({ net, scope, rank, cells: [nets[net].n, ...cells] });
  list.rows = list.rows.map(row);
  list.sorted = list.rows;
  // Without a column, the worst come first.
  list.order = { column: null, direction: 1 };
}
const view = { list: lists[0], first: 0, size: PAGE, chosen: lists[0].rows[0].net };
/** For each scope, whether its rows are listed. */
let isListed;

function add(parent, tag, text = "") {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  return node;
}

/** Drawing replaces the button that a key has just pressed. */
function keepFocus(click, button) {
  if (click.detail === 0) button.focus({ preventScroll: true });
}

/** Lists only the rows of one tile of the treemap, or without one, those of every module. */
function narrowTo(tile) {
  const isIn = (path, outer) => !outer || path === outer || path.startsWith(`${outer}/`);
  const { path = "", rest } = tile?.dataset ?? {};
  // The rest of a module is what no other tile in it has.
  const others = rest ? [...tile.parentNode.children].map((other) => other.dataset.path) : [];
  const inner = others.filter((other) => other !== path && isIn(other, path));
  isListed = scopes.map((scope) => isIn(scope, path) && !inner.some((other) => isIn(scope, other)));
  byId("module").textContent = `In ${[path || "the top module", rest].filter(Boolean).join(": ")} ×`;
  byId("module").hidden = !tile;
}

/** Keeps the rows that have every word of the search in their names. */
function search() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const list of lists) {
    const names = (row) => row.cells.filter((_, at) => isWords(list.headings[at]));
    const text = (row) => (row.text ??= names(row).join(" ").toLowerCase());
    const fits = (row) => isListed[row.scope] && words.every((word) => text(row).includes(word));
    list.found = list.sorted.filter(fits);
  }
  if (!view.list.found.length) view.list = lists.find((list) => list.found.length) ?? view.list;
  view.first = 0;
}

/** Figures fall first and names rise. Figures that read the same keep their true order. */
function sortBy(column, event) {
  const { list } = view;
  const words = isWords(list.headings[column]);
  const direction = list.order.column === column ? -list.order.direction : words ? 1 : -1;
  const keys = list.rows.map(({ cells }) => (words ? cells[column] : parseFloat(cells[column]) || 0));
  const compare = words
    ? (a, b) => compareNames(keys[a.rank], keys[b.rank]) || a.rank - b.rank
    : (a, b) => keys[a.rank] - keys[b.rank] || b.rank - a.rank;
  list.order = { column, direction };
  list.sorted = [...list.rows].sort((a, b) => direction * compare(a, b));
  search();
  draw();
  keepFocus(event, byId("rows").querySelector("[aria-sort] button"));
}

function drawLists() {
  const buttons = byId("lists").children;
  lists.forEach((list, at) => {
    buttons[at].setAttribute("aria-pressed", list === view.list);
    buttons[at].lastChild.textContent = grouped(list.found.length);
  });
}

function drawHeadings() {
  const { headings, order } = view.list;
  const line = byId("rows").tHead.rows[0];
  line.replaceChildren();
  headings.forEach((heading, column) => {
    if (!isShown(heading)) return;
    const cell = add(line, "th");
    cell.classList.toggle("words", isWords(heading));
    if (order.column === column) {
      cell.setAttribute("aria-sort", order.direction > 0 ? "ascending" : "descending");
    }
    const button = add(cell, "button", heading.replace("<", ""));
    button.addEventListener("click", (event) => sortBy(column, event));
  });
}

function drawRows() {
  const { list, first, size } = view;
  const shown = list.found.slice(first, first + size);
  const body = byId("rows").tBodies[0];
  body.replaceChildren();
  for (const row of shown) {
    const line = add(body, "tr");
    line.classList.toggle("chosen", row.net === view.chosen);
    line.addEventListener("click", (event) => {
      choose(row.net);
      keepFocus(event, body.querySelector(".chosen button"));
      showChosen();
    });
    row.cells.forEach((text, at) => {
      if (!isShown(list.headings[at])) return;
      const cell = add(line, "td", at ? text : "");
      cell.classList.toggle("words", isWords(list.headings[at]));
      if (!at) add(cell, "button", text).className = `dot heat${nets[row.net].s[1]}`;
    });
  }
  const range = `${grouped(first + 1)}–${grouped(first + shown.length)} of ${grouped(list.found.length)}`;
  const among = list.rows.length < list.all ? " among those in this page" : "";
  byId("range").textContent = shown.length ? range : `Nothing matches${among}.`;
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + size >= list.found.length;
}

function draw() {
  drawLists();
  drawHeadings();
  drawRows();
}

function choose(net) {
  view.chosen = net;
  byId("chosen").textContent = nets[net].n;
  const { headings, rows } = view.list;
  const { cells } = rows.find((row) => row.net === net);
  const about = cells.filter((text, at) => at && text && isWords(headings[at]));
  byId("about-chosen").textContent = about.join(" · ");
  drawSchematic(byId("schematic"), nets, net, reveal);
  drawRows();
  centre();
}

/** A narrow window shows the middle of the schematic, where the chosen net is. */
function centre() {
  const frame = byId("schematic").parentNode;
  frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2;
}

/** On a narrow screen the table alone can fill the window. */
function showChosen() {
  const frame = byId("schematic").parentNode;
  if (frame.scrollWidth > frame.clientWidth) bringIntoView(frame.querySelector(".chosen"));
}

/** Chooses a net and turns to its row, dropping a search that hides it. */
function reveal(net) {
  const place = (list) => list.found.findIndex((row) => row.net === net);
  const holder = () => [view.list, ...lists].find((list) => place(list) >= 0);
  if (!holder()) {
    byId("search").value = "";
    narrowTo();
    search();
  }
  view.list = holder();
  view.first = place(view.list) - (place(view.list) % PAGE);
  draw();
  choose(net);
  byId("schematic").querySelector(".chosen").focus({ preventScroll: true });
}

function update(changes) {
  Object.assign(view, changes);
  draw();
}

function searchAndChoose() {
  search();
  draw();
  if (view.list.found.length) choose(view.list.found[0].net);
}

for (const list of lists) {
  const button = add(byId("lists"), "button", `${list.name} `);
  add(button, "small");
  button.addEventListener("click", () => {
    update({ list, first: 0 });
    if (list.found.length) choose(list.found[0].net);
  });
}
byId("search").addEventListener("input", searchAndChoose);
byId("previous").addEventListener("click", () => update({ first: view.first - PAGE }));
byId("next").addEventListener("click", () => update({ first: view.first + PAGE }));
addEventListener("beforeprint", () => update({ size: PRINTED }));
addEventListener("afterprint", () => update({ size: PAGE }));
addEventListener("resize", centre);
for (const tile of document.querySelectorAll(".treemap button")) {
  for (const event of ["focus", "pointerenter"]) {
    tile.addEventListener(event, () => (byId("tile").textContent = tile.title));
  }
  tile.addEventListener("click", () => {
    byId("search").value = "";
    narrowTo(tile);
    searchAndChoose();
    byId("sites").scrollIntoView();
    byId("module").focus({ preventScroll: true });
  });
}
byId("module").addEventListener("click", () => {
  narrowTo();
  searchAndChoose();
  byId("search").focus({ preventScroll: true });
});
byId("explorer").hidden = false;
narrowTo();
searchAndChoose();
