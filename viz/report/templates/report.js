// Draws the charts, and works the tabs and the model. A figure's data is the JSON script inside it.
(() => {
  "use strict";
  const root = document.documentElement;
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const dataOf = (figure) => JSON.parse(figure.querySelector("script").textContent);
  const drawn = new Map(); // plot element → promise of its first drawing

  function config(solid) {
    const buttons = solid ? ["toImage", "resetCameraLastSave3d"] : ["toImage", "resetScale2d"];
    return { displaylogo: false, modeBarButtons: [buttons], toImageButtonOptions: { scale: 2 }, showTips: false };
  }

  function hasWebGL() {
    const context = document.createElement("canvas").getContext("webgl");
    return context !== null;
  }

  // Until a 3D view is clicked, the wheel scrolls the page past it.
  function guardWheel(plot) {
    let active = false;
    plot.addEventListener("pointerdown", () => (active = true), true);
    plot.addEventListener("pointerleave", () => (active = false));
    plot.addEventListener("wheel", (event) => active || event.stopPropagation(), true);
  }

  function draw(plot, spec, solid) {
    if (solid) guardWheel(plot);
    drawn.set(plot, Plotly.newPlot(plot, spec.data, { ...spec.layout, width: plot.clientWidth }, config(solid)));
  }

  // Charts behind a tab wait until they show, since plotly cannot measure them before.
  function layOut() {
    const work = [];
    for (const plot of all(".plot").filter((plot) => plot.clientWidth)) {
      const figure = plot.closest("figure");
      if (drawn.has(plot)) {
        if (plot.layout.width !== plot.clientWidth) work.push(Plotly.relayout(plot, { width: plot.clientWidth }));
      } else if (figure.id === "model") {
        showModel(figure, plot);
      } else {
        draw(plot, dataOf(figure), figure.classList.contains("solid"));
      }
    }
    return Promise.all([...work, ...drawn.values()]);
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

  function showModel(figure, plot) {
    const { spec, maps } = dataOf(figure);
    const paint = (map, data) => data.map((trace, i) => (i < map.values.length ? { ...trace, intensity: map.values[i] } : trace));
    const layout = (map, base) => ({ ...base, coloraxis: structuredClone(map.axis), uirevision: "kept" });
    draw(plot, { data: paint(maps[0], spec.data), layout: layout(maps[0], spec.layout) }, true);
    onTab(figure, (index) => Plotly.react(plot, paint(maps[index], plot.data), layout(maps[index], plot.layout), config(true)));
  }

  // Every chart whose points are designs chooses one on a click, and rings the chosen one.
  function linkDesigns(figure) {
    const fronts = [...drawn.keys()].filter((plot) => plot.data.some((trace) => trace.customdata));
    const choose = showDesigns(figure, dataOf(figure), (design) => {
      for (const plot of fronts) {
        const shapes = plot._fullData.filter((trace) => trace.customdata?.length > 1).flatMap((trace) => ring(trace, design));
        Plotly.relayout(plot, { shapes });
      }
    });
    for (const plot of fronts) {
      plot.on("plotly_click", ({ points }) => points[0].customdata && choose(points[0].customdata));
    }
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
    for (const listing of all("details.listing")) {
      if (printing) listing.dataset.wasOpen = listing.open;
      listing.open = printing || listing.dataset.wasOpen === "true";
    }
    layOut();
  }

  async function start() {
    root.classList.toggle("no-webgl", !hasWebGL());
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

  setTimeout(start); // the answer shows first
})();
