// The search's front as a chart. With one objective, it shows the best design of each generation.
/** @import { Design, Objective } from "./state.js" */
import { act, store } from "./store.js";
import { html, useEffect, useRef } from "./vendor/preact.js";
import { number } from "./words.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM, TOP, MARGIN] = [328, 260, 44, 38, 24, 12];

/** Round ticks over the values, and a value's share of the way along. @param {number[]} values */
function axisOf(values, isWhole = false) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.06 * (most - least) || 0.02 * Math.abs(most) || 1;
  const [low, high] = [least - margin, most + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = Math.max(
    power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= 5) ?? 10),
    Number(isWhole),
  );
  const first = Math.ceil(low / step);
  const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
  return { ticks, share: (/** @type {number} */ value) => (value - low) / (high - low) };
}

/** @param {Design} design */
function isShown({ values }) {
  const tables = store.state.values;
  return Object.entries(values).every(([name, value]) => {
    const [, owner, key, indices] = name.match(/^(.*)\.([a-z_]\w*)(.*)$/) ?? [];
    const own = (tables.surface.find((keys) => keys.name === owner) ?? tables[owner])?.[key];
    const entry = (indices?.match(/\d+/g) ?? []).reduce((list, index) => list?.[index], own);
    return JSON.stringify(entry) === JSON.stringify(value);
  });
}

/** @param {Objective} objective */
function titleOf({ label, unit }) {
  return unit === "currency" ? label : `${label}, ${unit.replace("currency/", "per ")}`;
}

export function Front() {
  const { search } = store.state;
  const { objectives = [], history = [], front = [] } = search;
  const isRunning = search.status === "running";
  // When a search ends, its best compromise is shown, unless the user has picked a design already.
  const wasRunning = useRef(false);
  useEffect(() => {
    const winner = wasRunning.current && search.status === "done" && search.is_current && front[search.chosen ?? 0];
    if (winner && !front.some(isShown)) act("set", { changes: winner.values });
    wasRunning.current = isRunning;
  });
  if (!front.length && !isRunning) return null;
  const [up, along] = objectives;
  const read = (/** @type {Design} */ design, /** @type {Objective} */ own) =>
    (design.metrics[own.name] ?? Number.NaN) * own.factor;
  /** @param {Design[]} designs */
  const plotted = (designs) =>
    designs
      .map((design) => ({ design, x: along ? read(design, along) : (design.generation ?? 0), y: read(design, up) }))
      .filter(({ x, y }) => Number.isFinite(x + y));
  const [best, past] = along ? [plotted(front).sort((a, b) => a.x - b.x), plotted(history)] : [plotted(history), []];
  const all = [...best, ...past];
  const xs = axisOf(along ? all.map(({ x }) => x) : [1, search.generations ?? 1], !along);
  const ys = axisOf(all.map(({ y }) => y));
  const toX = (/** @type {number} */ x) => LEFT + xs.share(x) * (WIDTH - LEFT - MARGIN);
  const toY = (/** @type {number} */ y) => TOP + (1 - ys.share(y)) * (HEIGHT - BOTTOM - TOP);
  const tick = (/** @type {number} */ value) =>
    Math.abs(value) >= 1e4 ? `${number(value / 1000, 5)}k` : number(value, 5);

  const chart = () => html`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="group" aria-label="The best designs">
    ${ys.ticks.map((y) => html`<path class="grid" d="M${LEFT} ${toY(y)}H${WIDTH - MARGIN}" /><text x=${LEFT - 6} y=${toY(y) + 4} text-anchor="end">${tick(y)}</text>`)}
    ${xs.ticks.map((x) => html`<text x=${toX(x)} y=${HEIGHT - BOTTOM + 16} text-anchor="middle">${tick(x)}</text>`)}
    <text x=${(LEFT + WIDTH) / 2} y=${HEIGHT - 4} text-anchor="middle">${along ? titleOf(along) : "Generation"}</text>
    <text y="10">↑ ${titleOf(up)}</text>
    ${past.map(({ x, y }) => html`<circle class="past" cx=${toX(x)} cy=${toY(y)} r="2.5" />`)}
    ${objectives.length < 3 && html`<polyline points=${best.map(({ x, y }) => `${toX(x)},${toY(y)}`).join(" ")} />`}
    ${best.map(({ design, x, y }) => {
      const show = () => act("set", { changes: design.values });
      const words = objectives.map((own) => `${own.label}: ${number(read(design, own))}`).join("\n");
      return html`<circle class="design" role="button" tabindex="0" aria-pressed=${isShown(design)} cx=${toX(x)} cy=${toY(y)} r="5.5"
        onClick=${show} onKeyDown=${(/** @type {KeyboardEvent} */ event) => event.key === "Enter" && show()}><title>${words}</title></circle>`;
    })}
  </svg>`;
  const count = search.generation
    ? `Generation ${search.generation} of ${search.generations}`
    : "Trying the first designs";
  return html`<div class="front floating" data-status=${search.status}>
    <header><h2>The best designs</h2><small>${search.status === "done" ? `${search.tried} tried` : count}</small></header>
    ${search.status !== "done" && html`<progress max=${search.generations ?? 1} value=${search.generation ?? 0}></progress>`}
    ${all.length > 0 ? chart() : html`<div class="progress"><span class="spinner"></span><span>The front will grow here.</span></div>`}
    ${all.length > 0 && html`<p class="hint">${search.is_current ? "Click a dot to see that design on the building." : "These figures are from before your last changes. Evolve again."}</p>`}
  </div>`;
}
