// The graph page. A module's text only ever becomes a text node, never markup.
const byId = (id) => document.getElementById(id);
const picture = JSON.parse(byId("data").textContent);
const modules = new Map(picture.modules.map((module) => [module.id, module]));
const [canvas, drawing] = [byId("canvas"), byId("drawing")];
/** More modules than this are not drawn unasked. */
const CROWD = 40;
const view = { x: 0, y: 0, scale: 1 };
let chosen;

function make(tag, attributes, ...children) {
  const isSvg = ["g", "rect", "path", "text"].includes(tag);
  const element = isSvg
    ? document.createElementNS(canvas.namespaceURI, tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Each module that can be reached, with the arrow by which it is reached soonest. */
function reach(starts, arrows, near, far) {
  const found = new Map(starts.map((id) => [id, undefined]));
  for (const id of found.keys()) {
    for (const arrow of arrows)
      if (arrow[near] === id && !found.has(arrow[far])) found.set(arrow[far], arrow);
  }
  return found;
}

function formatSize(bytes) {
  if (bytes === undefined) return "not fetched";
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${(bytes / 1000 ** power).toFixed(power ? 1 : 0)} ${["B", "kB", "MB", "GB"][power]}`;
}

function describe(module, arrows, ways) {
  const section = (title, lines) =>
    lines.length > 0 ? [make("h3", {}, title), ...lines.map((line) => make("p", {}, line))] : [];
  const chain = [module.name];
  for (let arrow = ways.get(module.id); arrow; arrow = ways.get(arrow.from))
    chain.unshift(modules.get(arrow.from).name);
  const users = arrows.filter(({ to }) => to === module.id);
  return [
    make("h2", {}, module.name),
    make("p", {}, module.id),
    make(
      "p",
      {},
      module.path ? `${module.kind.replace("Party", " party")}, in ${module.path}` : module.kind,
    ),
    ...section("Conflict", module.conflict ? [`between ${module.conflict.join(" and ")}`] : []),
    ...section("Why it is here", chain.length > 1 ? [chain.join(" → ")] : []),
    ...section(
      "Asked for by",
      users.map(({ from, asks }) => `${modules.get(from).name}: ${asks}`),
    ),
    ...section(
      "Files",
      module.files.map(({ name, size }) => `${name} (${formatSize(size)})`),
    ),
    ...section("Configurations", [...new Set(users.flatMap((it) => it.configurations))]),
  ];
}

function noteOf({ version, kind, conflict }) {
  const remark = conflict ? "conflict" : kind === "packed" || kind === "root" ? "" : kind;
  return [version, remark].filter((it) => it && it !== "unspecified").join(" · ");
}

/** A curve that is drawn towards each point between the ends. */
function curveThrough([first, ...rest]) {
  const bends = rest.slice(0, -1).map((point, index) => {
    const next = rest[index + 1];
    return `Q${point.x} ${point.y} ${(point.x + next.x) / 2} ${(point.y + next.y) / 2}`;
  });
  return `M${first.x} ${first.y}${bends.join("")}L${rest.at(-1).x} ${rest.at(-1).y}`;
}

function draw(ids, arrows, lit) {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  const ranker = ids.length > CROWD ? "tight-tree" : "network-simplex";
  graph.setGraph({ rankdir: "LR", nodesep: 14, edgesep: 6, ranksep: 70, ranker });
  for (const id of ids) {
    const module = modules.get(id);
    graph.setNode(id, {
      width: Math.max(module.name.length * 8, noteOf(module).length * 6.5) + 24,
      height: 40,
    });
  }
  for (const [index, { from, to, asks }] of arrows.entries()) {
    const label =
      asks === modules.get(to).version
        ? {}
        : { text: asks, width: asks.length * 7, height: 14, labelpos: "c" };
    graph.setEdge(from, to, label, String(index));
  }
  dagre.layout(graph);
  const lines = arrows.map(({ from, to, loses }, index) => {
    const { points, text, x, y } = graph.edge(from, to, String(index));
    const classes = ["arrow", loses ? "loses" : "", lit.has(from) && lit.has(to) ? "" : "faded"];
    return make(
      "g",
      { class: classes.join(" ") },
      make("path", { d: curveThrough(points) }),
      text ? make("text", { x, y: y - 7, class: "note" }, text) : "",
    );
  });
  const boxes = ids.map((id) => {
    const module = modules.get(id);
    const { x, y, width, height } = graph.node(id);
    const classes = [
      "module",
      module.conflict ? "conflict" : module.kind,
      id === chosen ? "chosen" : "",
      lit.has(id) ? "" : "faded",
    ];
    return make(
      "g",
      { class: classes.join(" "), transform: `translate(${x} ${y})`, tabindex: 0, "data-id": id },
      make("rect", {
        x: -width / 2,
        y: -height / 2,
        width,
        height,
        rx: module.kind === "packed" ? 3 : 12,
      }),
      make("text", { y: noteOf(module) ? -2 : 5 }, module.name),
      make("text", { y: 13, class: "note" }, noteOf(module)),
    );
  });
  drawing.replaceChildren(...lines, ...boxes);
}

function move(x, y, scale = view.scale) {
  Object.assign(view, { x, y, scale });
  drawing.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
}

/** Shows all, unless that would be smaller than `least`. It then starts at the root. */
function fit(least) {
  const [box, { width, height }] = [drawing.getBBox(), canvas.getBoundingClientRect()];
  const whole = Math.min(1.4, (width - 40) / box.width, (height - 40) / box.height);
  const scale = Math.max(least, whole);
  const root = drawing.querySelector(".root")?.transform.baseVal[0].matrix.f ?? 0;
  const top =
    box.height * scale > height
      ? height / 2 - root * scale
      : (height - box.height * scale) / 2 - box.y * scale;
  move(Math.max(20, (width - box.width * scale) / 2) - box.x * scale, top, scale);
}

/** As many whole levels below the root as make no crowd, and at least one. */
function nearest(ways) {
  const depths = new Map();
  for (const [id, arrow] of ways) depths.set(id, arrow ? depths.get(arrow.from) + 1 : 0);
  const tooDeep = Math.max(2, [...depths.values()][CROWD] ?? Number.POSITIVE_INFINITY);
  return [...ways.keys()].filter((id) => depths.get(id) < tooDeep);
}

function show() {
  const [configuration, query] = [
    byId("configuration").value,
    byId("search").value.trim().toLowerCase(),
  ];
  const arrows = picture.arrows.filter(
    (it) => !configuration || it.configurations.includes(configuration),
  );
  const ways = reach([picture.root], arrows, "from", "to");
  const all = [...ways.keys()];
  if (!ways.has(chosen)) chosen = undefined;
  const matches = all.filter((id) => id.toLowerCase().includes(query));
  const sought = chosen ? [chosen] : matches;
  const lit = new Set(sought);
  for (const id of lit) if (ways.get(id)) lit.add(ways.get(id).from);
  for (const { from, to } of arrows) if (from === chosen || to === chosen) lit.add(from).add(to);
  const isCrowd = all.length > CROWD;
  const isNarrowed = isCrowd && (chosen || query);
  const wanted = isNarrowed ? all.filter((id) => lit.has(id) || id === picture.root) : all;
  const ids = isNarrowed || byId("everything").checked ? wanted : nearest(ways);
  byId("everything").parentElement.hidden = !isCrowd;
  const drawn = new Set(ids);
  // In a crowd, one arrow to each module reads better than all. A click shows the others.
  const isTelling = (arrow) =>
    ids.length <= CROWD ||
    ways.get(arrow.to) === arrow ||
    arrow.loses ||
    arrow.from === chosen ||
    arrow.to === chosen;
  const between = arrows.filter(({ from, to }) => drawn.has(from) && drawn.has(to));
  const shown = between.filter(isTelling);
  const isPart = ids.length < wanted.length || shown.length < between.length;
  const amount = query ? matches.length : ids.length;
  const hidden = isPart ? "; click one to see more" : "";
  byId("count").textContent =
    `${amount < all.length ? `${amount} of ` : ""}${all.length} modules${hidden}`;
  byId("details").hidden = !chosen;
  byId("details").replaceChildren(...(chosen ? describe(modules.get(chosen), arrows, ways) : []));
  draw(ids, shown, lit);
  fit(0.75);
}

function choose({ target }) {
  const id = target.closest(".module")?.dataset.id;
  if (id === chosen) return;
  chosen = id;
  show();
}

let dragged = 0;
canvas.addEventListener("pointerdown", () => {
  dragged = 0;
});
canvas.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
  if (!buttons) return;
  dragged += Math.abs(movementX) + Math.abs(movementY);
  move(view.x + movementX, view.y + movementY);
});
canvas.addEventListener("click", (event) => dragged < 5 && choose(event));
canvas.addEventListener("keydown", (event) => event.key === "Enter" && choose(event));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const { left, top } = canvas.getBoundingClientRect();
  const [x, y, factor] = [event.clientX - left, event.clientY - top, 0.998 ** event.deltaY];
  move(x - (x - view.x) * factor, y - (y - view.y) * factor, view.scale * factor);
});
byId("fit").addEventListener("click", () => fit(0));
for (const id of ["configuration", "everything"]) byId(id).addEventListener("change", show);
byId("search").addEventListener("input", () => {
  chosen = undefined;
  show();
});
byId("configuration").append(
  ...picture.configurations.map((name) => make("option", { value: name }, name)),
);
show();
