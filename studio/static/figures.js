// The design's figures, and the flat alternatives beside them.
/** @import { State } from "./state.js" */
import { Notes, Problem, Progress } from "./parts.js";
import { act, store } from "./store.js";
import { html } from "./vendor/preact.js";
import { figure, number } from "./words.js";

/** @type {Record<string, string>} */
const ALTERNATIVES = { design: "This design", flat_same_cells: "Flat, same cells", flat_whole: "Flat, all over" };
const QUALITIES = { stale: "Out of date", draft: "Draft", refined: "Refined" };

/** @param {{isBrief: boolean}} props */
export function Figures({ isBrief }) {
  const { state, forms } = store;
  const { design } = state;
  if (design.status === "idle") return null;
  if (design.status === "failed") {
    return html`<div class="figures floating"><h2>This design cannot be built</h2><${Problem} text=${design.error} />
      ${state.can_undo && html`<button onClick=${() => act("undo")}>Undo</button>`}</div>`;
  }
  const { figures = {}, quality = "stale" } = design;
  const names = Object.keys(forms.figures).filter((name) => name in figures);
  const days = state.site.weather?.days ?? 365;
  const hasPrices = ["cell_price", "electricity_price"].some((key) => key in (state.study?.cost ?? {}));
  const isEndless = state.values.surface.some((keys) => keys.repeat === "infinite");
  return html`<div class="figures floating" data-quality=${quality}>
    <header>
      <h2>${days < 360 ? `In ${number(days)} days` : "In a year"}${isEndless && ", for each tile"}</h2>
      ${design.figures && html`<span class="badge ${quality}">${QUALITIES[quality]}</span>`}
    </header>
    <dl class="headline">
      ${names.slice(0, 4).map((name) => {
        const [value, unit] = figure(name, figures[name]);
        return html`<div data-metric=${name}><dt>${forms.figures[name][0]}</dt><dd>${value} <small>${unit}</small></dd></div>`;
      })}
    </dl>
    ${"cost" in figures && !hasPrices && html`<p class="hint">At placeholder prices: set yours under Design.</p>`}
    ${
      !isBrief &&
      html`<dl class="rest">
          ${names.slice(4).map((name) => html`<div><dt>${forms.figures[name][0]}</dt><dd>${figure(name, figures[name]).join(" ")}</dd></div>`)}
        </dl>
        <${Alternatives} rows=${design.alternatives} />
        ${(!names.length || state.values.cpvt) && html`<p class="hint">${design.headline?.[0]}</p>`}
        <${Notes} texts=${design.warnings} />`
    }
    <${Progress} job=${design} name="design" />
  </div>`;
}

/** @param {{rows: State["design"]["alternatives"]}} props */
function Alternatives({ rows }) {
  if (!rows?.length) return null;
  const most = Math.max(...rows.map((row) => row.ac_kwh ?? 0));
  return html`<div class="alternatives"><h2>Is it better than flat?</h2>
    ${rows.map(
      (row) => html`<div class=${row.name}>
        <span>${ALTERNATIVES[row.name] ?? row.name}</span><b>${figure("ac_kwh", row.ac_kwh).join(" ")}</b>
        <i style=${{ width: `${(100 * (row.ac_kwh ?? 0)) / most}%` }}></i>
        <small>Costs ${figure("cost", row.cost).join(" ").trim()}${
          "payback_years" in row &&
          (row.payback_years === null
            ? ", never pays back"
            : `, pays back in ${figure("payback_years", row.payback_years).join(" ")}`)
        }</small>
      </div>`,
    )}
  </div>`;
}
