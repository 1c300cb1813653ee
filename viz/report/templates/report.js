// Draws the charts, and works the tabs and the front's designs. It is one module with views.js.
// A figure's data is the JSON script inside it.
const NARROW = 440; // pixels of a chart
const root = document.documentElement;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const dataOf = (figure) => JSON.parse(figure.querySelector("script").textContent);
const drawn = new Map(); // plot element → promise of its drawing
let chooseDesign = () => {};

function config(solid) {
  const buttons = solid ? ["toImage", "resetCameraLastSave3d"] : ["toImage", "resetScale2d"];
  return { displaylogo: false, modeBarButtons: [buttons], toImageButtonOptions: { scale: 2 }, showTips: false };
}

// On a phone, a colour bar lies under its chart, and long labels break or turn.
function fitted(spec, width) {
  const layout = { ...structuredClone(spec.layout), width };
  for (const [name, room] of [["xaxis", width - 70], ["yaxis", layout.height - (width < NARROW && layout.coloraxis ? 140 : 80)]]) {
    const title = layout[name]?.title;
    if (title) title.text = broken(title.text, room / 7.6);
  }
  if (width >= NARROW) return { data: spec.data, layout };
  layout.font.size = 11;
  for (const key of layout.xaxis?.tickvals?.length > 8 ? ["tickvals", "ticktext"] : []) {
    layout.xaxis[key] = layout.xaxis[key].filter((_, i) => i % 2 === 0);
  }
  if (layout.yaxis?.ticktext) layout.yaxis.ticktext = layout.yaxis.ticktext.map((text) => broken(text, 16));
  if (layout.coloraxis?.colorbar && !layout.scene) {
    const bar = layout.coloraxis.colorbar;
    Object.assign(bar, { orientation: "h", y: -48 / (layout.height - 180), yanchor: "top", ypad: 0, nticks: 5 });
    layout.margin.b = 112;
    bar.title = { text: broken(bar.title.text, 40), side: "bottom" };
  }
  // Figures beside bars keep only their percentage.
  if (!spec.data.some((trace) => trace.textposition === "outside")) return { data: spec.data, layout };
  layout.xaxis.nticks = 3;
  const data = spec.data.map((trace) => ({ ...trace, text: trace.text?.map((text) => text.replace(/.* \((.*)\)/, "$1")) }));
  return { data, layout };
}

function broken(text, letters) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && `${lines.at(-1)} ${word}`.replace(/&.*?;/g, "&").length <= letters) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines.join(" <br>");
}

function draw(plot) {
  const figure = plot.closest("figure");
  const solid = figure.classList.contains("solid");
  const { data, layout } = fitted(dataOf(figure), plot.clientWidth);
  if (solid && !drawn.has(plot)) guardWheel(plot);
  // Afresh, since plotly cannot turn a colour bar that it has drawn.
  drawn.set(plot, Plotly.newPlot(plot, data, { ...layout, shapes: plot.layout?.shapes }, config(solid)));
  plot.on("plotly_click", ({ points }) => points[0].customdata && chooseDesign(points[0].customdata));
}

// Charts behind a tab wait until they show, since plotly cannot measure them before.
function layOut() {
  for (const plot of all(".plot")) {
    if (plot.clientWidth && plot.layout?.width !== plot.clientWidth) draw(plot);
  }
  return Promise.all(drawn.values());
}

function onTab(owner, choose) {
  const buttons = all(":scope > .tabs > button", owner);
  buttons.forEach((button, index) =>
    button.addEventListener("click", () => {
      buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
      choose(index);
    }),
  );
}

function showModel(figure) {
  const data = dataOf(figure);
  const [stage, map] = [Stage.within(figure, data), figure.querySelector("select")];
  if (!stage) return;
  const look = (isLight) => {
    map.hidden = !isLight || data.maps.length < 2;
    figure.querySelector(".light-note").hidden = !isLight;
    stage.show(isLight ? map.selectedIndex : 0, isLight);
  };
  onTab(figure.querySelector(".tools"), (index) => look(index === 1));
  map.addEventListener("change", () => look(true));
  look(false);
}

// Returns a function that shows a design by its number. `onShow` is told of each.
function showDesigns(figure, onShow) {
  const [data, slider] = [dataOf(figure), figure.querySelector("input")];
  const stage = data.scenes && Stage.within(figure, data);

  function show(wanted) {
    const number = Math.min(Math.max(wanted, 1), data.designs.length);
    const design = data.designs[number - 1];
    const fill = (selector, texts) => all(selector, figure).forEach((cell, i) => (cell.textContent = texts[i]));
    fill("h3", [`Design ${number} of ${data.designs.length}${number === data.chosen ? " (suggested)" : ""}`]);
    fill(".metrics .number", design.metrics.flat());
    fill(".keys .number", design.keys);
    fill(".command", [design.command]);
    slider.value = number;
    stage?.show(number - 1, data.scenes[0].scale !== null);
    onShow(number);
  }

  slider.addEventListener("input", () => show(Number(slider.value)));
  for (const button of all("[data-step]", figure)) {
    button.addEventListener("click", () => show(Number(slider.value) + Number(button.dataset.step)));
  }
  show(data.chosen);
  return show;
}

// Every chart whose points are designs chooses one on a click, and rings the chosen one.
function linkDesigns(figure) {
  const fronts = [...drawn.keys()].filter((plot) => plot.data.some((trace) => trace.customdata));
  chooseDesign = showDesigns(figure, (design) => {
    for (const plot of fronts) {
      const shapes = plot._fullData.filter((trace) => trace.customdata?.length > 1).flatMap((trace) => ring(trace, design));
      Plotly.relayout(plot, { shapes });
    }
  });
}

function ring(trace, design) {
  const at = trace.customdata.indexOf(design);
  const [xanchor, yanchor] = [trace.x[at], trace.y[at]];
  const box = { xsizemode: "pixel", ysizemode: "pixel", x0: -11, x1: 11, y0: -11, y1: 11 };
  const line = { color: "#22262b", width: 1.5 };
  return Number.isFinite(xanchor + yanchor) ? [{ type: "circle", xanchor, yanchor, line, ...box }] : [];
}

function preparePrint(printing) {
  root.classList.toggle("printing", printing);
  for (const listing of all("#appendix details")) {
    if (printing) listing.dataset.wasOpen = listing.open;
    listing.open = printing || listing.dataset.wasOpen === "true";
  }
  layOut();
  for (const stage of Stage.all) stage.freeze(printing);
}

async function start() {
  root.classList.toggle("no-webgl", !document.createElement("canvas").getContext("webgl2"));
  all("#model").forEach(showModel);
  await document.fonts.load("12px Inter"); // plotly measures its labels
  await new Promise((resume) => setTimeout(resume)); // the first page shows before the charts are drawn
  for (const choice of all(".choice")) {
    onTab(choice, (index) => {
      all(":scope > .blocks", choice).forEach((option, i) => option.classList.toggle("unchosen", i !== index));
      layOut();
    });
  }
  await layOut();
  all("#designs").forEach(linkDesigns);
  addEventListener("resize", layOut);
  addEventListener("beforeprint", () => preparePrint(true));
  addEventListener("afterprint", () => preparePrint(false));
  root.classList.add("ready");
}

start();
