// Step 5: keep designs, compare them, and download the files.
import { fields } from "../fields.js";
import { IconButton, icon, Notes, Problem, Progress, Section } from "../parts.js";
import { act, addressOf, store } from "../store.js";
import { html, useState } from "../vendor/preact.js";
import { isUpToDate, picture } from "../viewport.js";
import { figure } from "../words.js";

/** Rows in which one end is plainly better. @type {Record<string, (...values: number[]) => number>} */
const BEST = { ac_kwh: Math.max, cost: Math.min, payback_years: Math.min, npv: Math.max, self_sufficiency: Math.max };

/** @type {string | null} */
let awaited = null;

/** Hand over the file that this page asked for, once it is made. */
export function deliver() {
  const { status, download } = store.state.files;
  if (!awaited || status === "running") return;
  if (status === "done" && download === awaited) {
    Object.assign(document.createElement("a"), { href: addressOf(`downloads/${awaited}`), download: "" }).click();
  }
  awaited = null;
}

/** @param {string} download */
async function make(download) {
  if (await act("make", { download })) awaited = download;
  store.changed();
}

export function OptionsStep() {
  const { state, forms } = store;
  const [name, setName] = useState("");
  const taken = state.options.map((option) => option.name);
  const usual =
    [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `Option ${letter}`).find((own) => !taken.includes(own)) ??
    "Option";
  const { design, files } = state;
  const isBarred = files.status === "running" || design.status === "idle" || design.status === "failed";
  /** @param {Event} event */
  async function keep(event) {
    event.preventDefault();
    if (await act("keep", { name: name.trim() || usual, picture: picture() })) setName("");
  }
  const progress = html`<${Progress} job=${files} name="files" /><${Problem} text=${files.error} /><${Notes} texts=${files.warnings} />`;
  return html`
    <${Section} title="Keep this design">
      <p class="hint">Then change it, keep that too, and see them side by side.</p>
      <form class="keep" onSubmit=${keep}>
        <input type="text" aria-label="Name of the option" placeholder=${usual} value=${name}
          onInput=${(/** @type {any} */ event) => setName(event.target.value)} />
        <button class="sun" disabled=${isBarred || !isUpToDate()}>Keep</button>
      </form>
      ${!files.download && progress}
    <//>
    <${Section} title="On the report's first page"><div class="lines">${fields("project", ["name", "title", "client", "author"])}</div>
      ${!Object.keys(state.study?.cost ?? {}).some((key) => key !== "currency") && html`<p class="hint">It shows cost and payback once you set your prices under Design.</p>`}<//>
    <${Section} title="Download">
      ${Object.entries(forms.downloads).map(
        ([
          what,
          [title, text],
        ]) => html`<button class="file" disabled=${isBarred || (what === "comparison.html" && state.options.length < 2)}
            onClick=${() => make(what)}><div><b>${title}</b><span>${text}</span></div>${icon("download")}</button>
          ${files.download === what && progress}`,
      )}
    <//>`;
}

export function Comparison() {
  const { options } = store.state;
  const rows = Object.entries(store.forms.figures).filter(([name]) => options.some((option) => name in option.figures));
  return html`<div class="sheet floating"><table aria-label="Options">
    <thead><tr><td></td>
      ${options.map(
        ({ id, name, picture, is_shown }) => html`<th scope="col" key=${id}>
          <button class="option" aria-pressed=${is_shown} title="Go back to this option" onClick=${() => act("restore", { option: id })}>
            ${picture && html`<img src=${picture} alt="" />`}<span>${name}</span>
          </button>
          <${IconButton} name="close" label=${`Discard ${name}`} onClick=${() => confirm(`Discard ${name}?`) && act("discard", { option: id })} />
        </th>`,
      )}
    </tr></thead>
    <tbody>
      ${rows.map(([name, [label]]) => {
        const values = options.map((option) => option.figures[name]);
        const best = new Set(values).size > 1 && BEST[name]?.(...values.filter((value) => typeof value === "number"));
        return html`<tr><th scope="row">${label}</th>
          ${values.map((value) => html`<td class=${value === best && "best"}>${figure(name, value).join(" ")}</td>`)}
        </tr>`;
      })}
      ${
        new Set(options.map((option) => option.weather)).size > 1 &&
        html`<tr><th scope="row">Weather</th>${options.map((option) => html`<td>${option.weather}</td>`)}</tr>`
      }
    </tbody>
  </table></div>`;
}
