// Draws the neighbourhood of one net: two columns of what drives it, and two of what reads it.
// A net is the `Net` of data.rs. Names only ever become text nodes.

const COLUMN = 216;
const PITCH = 82;
const MOST_IN_COLUMN = 6;
const STUB = 44;
const HALF_HEIGHT = 15;

const AND = "M-22-15H5a15 15 0 0 1 0 30H-22Z";
const OR = "M-24-15H-8Q10-15 20 0Q10 15-8 15H-24Q-14 0-24-15Z";
const XOR = `${OR}M-30-15Q-20 0-30 15Q-20 0-30-15`;
const BUFFER = "M-18-15L20 0L-18 15Z";
const BOX = "M-22-15H22V15H-22Z";
const REGISTER = "M-18-17H18V17H-18Z";
const CLOCK = "M-17 2l9 6l-9 6";
const PORT = "M-22-8H14L22 0L14 8H-22Z";
const BUBBLE = "M20 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0";
const SYMBOLS = {
  and: AND,
  nand: AND + BUBBLE,
  or: OR,
  nor: OR + BUBBLE,
  xor: XOR,
  xnor: XOR + BUBBLE,
  buf: BUFFER,
  not: BUFFER + BUBBLE,
  inv: BUFFER + BUBBLE,
};

/** A type gets a gate's symbol only if its name is that gate's, with a fan-in and a strength. */
function symbolOf(net) {
  if (net.r) return REGISTER;
  if (net.t === undefined) return PORT;
  const plain = /(?:^|_)(?:clk)?(n?and|x?n?or|not|inv|buf)\d*(?:_?x\d+|_\d+)?$/i.exec(net.t);
  return plain ? SYMBOLS[plain[1].toLowerCase()] : BOX;
}

function shape(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function ending(text, room) {
  const characters = [...text];
  return characters.length <= room ? text : `…${characters.slice(1 - room).join("")}`;
}

/**
 * The column beside `column`, on the side of its inputs (0) or of its readers (1), and how many
 * wires lead to nets that have no room in it.
 */
function beside(nets, column, side, isFirst) {
  const boxes = new Map();
  let hidden = 0;
  const wires = [];
  column.boxes.forEach((near, row) => {
    if (near.net.r && !isFirst) return;
    const [numbers, all] = near.net.w?.[side] ?? [[], 0];
    const ends = numbers.map((number) => ({ number, net: nets[number] }));
    if (side === 1 && near.net.e) ends.unshift({ number: `end ${row}`, net: { n: near.net.e } });
    wires.push(...ends.map((end, turn) => ({ ...end, near, turn })));
    hidden += all - numbers.length;
  });
  // The nets of the column take turns, so that one of wide fan-out does not get all the room.
  const inTurns = [...wires].sort((a, b) => a.turn - b.turn).map((wire) => wire.number);
  const drawn = new Set([...new Set(inTurns)].slice(0, MOST_IN_COLUMN));
  for (const { number, net, near } of wires) {
    if (!drawn.has(number)) hidden += 1;
    else if (boxes.has(number)) boxes.get(number).near.add(near);
    else boxes.set(number, { number, net, near: new Set([near]) });
  }
  return { boxes: [...boxes.values()], hidden };
}

function pinHeight(box, pin) {
  const pins = box.net.w?.[0][0].length ?? 1;
  return box.y + (pin - (pins - 1) / 2) * Math.min(11, (2 * HALF_HEIGHT - 4) / pins);
}

function drawWire(layer, from, to, isMain) {
  const inputs = to.net.w?.[0][0] ?? [];
  const pins = [...inputs.keys()].filter((pin) => inputs[pin] === from.number);
  for (const y of pins.length ? pins.map((pin) => pinHeight(to, pin)) : [to.y]) {
    const [start, middle, end] = [from.x + 66, (from.x + to.x) / 2, to.x - 66];
    const d = `M${from.x} ${from.y}H${start}C${middle} ${from.y} ${middle} ${y} ${end} ${y}H${to.x}`;
    shape(layer, "path", { d, class: isMain ? "wire main" : "wire" });
  }
}

/** Centres a gate in the schematic's frame, and scrolls the page as little as shows it. */
function bringIntoView(group) {
  const frame = group.ownerSVGElement.parentNode;
  const [own, outer] = [group, frame].map((it) => it.getBoundingClientRect());
  frame.scrollLeft += (own.left + own.right - outer.left - outer.right) / 2;
  scrollBy(0, Math.min(own.top - PITCH, Math.max(0, own.bottom + PITCH / 4 - innerHeight)));
}

function drawBox([stubs, layer], box, isChosen, choose) {
  const { net, x, y } = box;
  const group = shape(layer, "g", { class: isChosen ? "gate chosen" : "gate" });
  const beyond = net.s && !net.w ? "\nIts row and its other wires are left out of this page." : "";
  shape(group, "title", {}, [net.n, net.t, net.s?.[0]].filter(Boolean).join("\n") + beyond);
  const stub = (d) => shape(stubs, "path", { d, class: beyond ? "wire beyond" : "wire" });
  if (beyond) stub(`M${x} ${y}h${-STUB}`);
  for (const pin of (net.w?.[0][0] ?? []).keys()) stub(`M${x} ${pinHeight(box, pin)}h${-STUB}`);
  if (net.s) stub(`M${x} ${y}h${STUB}`);
  const look = `symbol ${net.s ? `heat${net.s[1]}` : "port"}`;
  const transform = `translate(${x} ${y})`;
  shape(group, "path", { d: symbolOf(net), class: look, transform });
  if (net.r) shape(group, "path", { d: CLOCK, class: `clock heat${net.s[1]}`, transform });
  shape(group, "text", { x, y: y - (net.s ? 23 : 14), class: "net" }, ending(net.n, 27));
  if (net.s) {
    const type = ending(net.t.replace(/^.*__/, ""), 14);
    shape(group, "text", { x, y: y + 31, class: "about" }, `${type} · ${net.s[0]}`);
  }
  if (net.w) {
    group.setAttribute("role", "button");
    group.setAttribute("tabindex", "0");
    group.addEventListener("click", () => choose(box.number));
    // The key that has led here comes up after the browser's own scrolling, which stops at an edge.
    group.addEventListener("keyup", (event) => {
      if (["Tab", " ", "Enter"].includes(event.key)) bringIntoView(group);
    });
    group.addEventListener("keydown", (event) => {
      if (![" ", "Enter"].includes(event.key)) return;
      event.preventDefault();
      choose(box.number);
    });
  }
}

/** Fills `svg` with what is around net `number`. A click on another net calls `choose`. */
function drawSchematic(svg, nets, number, choose) {
  const chosen = { number, net: nets[number] };
  const middle = { boxes: [chosen], hidden: 0 };
  const [left, right] = [0, 1].map((side) => {
    const first = beside(nets, middle, side, true);
    return [first, beside(nets, first, side, false)];
  });
  const columns = [left[1], left[0], middle, right[0], right[1]];
  const tallest = Math.max(2, ...columns.map((column) => column.boxes.length));
  const height = tallest * PITCH + (columns.some((column) => column.hidden) ? 30 : 10);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${5 * COLUMN} ${height}`);
  const [stubs, wires, gates] = [0, 1, 2].map(() => shape(svg, "g", {}));
  columns.forEach(({ boxes, hidden }, at) => {
    const x = (at + 0.5) * COLUMN;
    const top = 6 + ((tallest - boxes.length) * PITCH) / 2;
    boxes.forEach((box, row) => Object.assign(box, { x, y: top + (row + 0.5) * PITCH }));
    if (hidden) {
      const more = `${hidden.toLocaleString("en")} more not drawn`;
      shape(gates, "text", { x, y: top + boxes.length * PITCH + 14, class: "about" }, more);
    }
  });
  columns.forEach(({ boxes }, at) => {
    for (const box of boxes) {
      for (const near of box.near ?? []) {
        drawWire(wires, ...(at < 2 ? [box, near] : [near, box]), near === chosen);
      }
      drawBox([stubs, gates], box, box === chosen, choose);
    }
  });
}
