// Small pieces that every step uses.
/** @import { Job } from "./state.js" */
import { act, bringIn, setUi, store } from "./store.js";
import { html } from "./vendor/preact.js";
import { message } from "./words.js";

/** @type {Record<string, string>} */
const ICONS = {
  undo: "M8 5 4 9l4 4M4 9h10a5 5 0 0 1 0 10h-3",
  redo: "m16 5 4 4-4 4m4-4H10a5 5 0 0 0 0 10h3",
  close: "m7 7 10 10M17 7 7 17",
  down: "m7 10 5 5 5-5",
  next: "M5 12h14m-5-5 5 5-5 5",
  plus: "M12 6v12M6 12h12",
  frame: "M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5",
  download: "M12 4v11m-4-4 4 4 4-4M5 19h14",
  model: "m12 3 8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9",
  sun: "M12 8a4 4 0 1 0 0 8 4 4 0 0 0 0-8m0-5v2m0 14v2M3 12h2m14 0h2M5.6 5.6 7 7m10 10 1.4 1.4m0-12.8L17 7M7 17l-1.4 1.4",
  panel: "M2 17 8 7h14l-6 10zM5 12h14M9 17l6-10",
  tile: "M2 17c3-7 5-1 6-10h14c-1 9-3 3-6 10zM5 13h14",
  "folded-tile": "m2 18 1-8 5-3h14l-5 3-1 8zM3 10h14",
  "free-tile": "M2 16c3-1 3-9 7-9s7 4 13 1c-3 3-2 9-6 10s-8-4-14-2M9 7c2 4 4 6 7 11",
};

/** @param {string} name */
export const icon = (name) =>
  html`<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=${ICONS[name]} /></svg>`;

/** @param {{name: string, label: string, onClick: () => unknown, disabled?: boolean}} props */
export const IconButton = ({ name, label, ...rest }) =>
  html`<button class="quiet square" title=${label} aria-label=${label} ...${rest}>${icon(name)}</button>`;

/** @param {{title: string, children: unknown}} props */
export const Section = ({ title, children }) => html`<section><h2>${title}</h2>${children}</section>`;

/** @param {{title: string, children: unknown}} props */
export const Fold = ({ title, children }) =>
  html`<details class="fold"><summary>${title}${icon("down")}</summary><div>${children}</div></details>`;

/** @param {{text?: string | null, isBesideField?: boolean}} props */
export const Problem = ({ text, isBesideField }) =>
  text ? html`<p class="problem" role="alert">${message(text, isBesideField)}</p>` : null;

/** @param {{texts?: string[]}} props */
export const Notes = ({ texts = [] }) =>
  texts.length
    ? html`<details class="notes">
        <summary>${texts.length} ${texts.length > 1 ? "notes" : "note"} to read</summary>
        <ul>${texts.map((text) => html`<li>${text}</li>`)}</ul>
      </details>`
    : null;

/** The action that takes a cancelled job up again. @type {Record<string, string>} */
const AGAIN = { design: "simulate", daylight: "daylight" };

/** A running job, and the way to stop it. @param {{job: Job, name: string}} props */
export function Progress({ job, name }) {
  if (job.status === "stopped" && name in AGAIN) {
    return html`<div class="progress">Cancelled<button class="link" onClick=${() => act(AGAIN[name])}>Go on</button></div>`;
  }
  if (job.status !== "running") return null;
  return html`<div class="progress" role="status">
    <span class="spinner"></span><span>${store.state.is_compiling ? "Preparing the tracer, only this once" : job.doing}…</span>
    ${name !== "site" && html`<button class="link" onClick=${() => act("stop", { job: name })}>Cancel</button>`}
  </div>`;
}

/** @param {{label: string, options: [unknown, unknown][], value: unknown, onPick: (value: any) => unknown}} props */
export const Segments = ({ label, options, value, onPick }) =>
  html`<div class="segments" role="group" aria-label=${label}>
    ${options.map(([own, text]) => html`<button aria-pressed=${own === value} onClick=${() => onPick(own)}>${text}</button>`)}
  </div>`;

/** @param {{names: string[], current?: string, children?: unknown}} props */
export const SurfaceTabs = ({ names, current, children }) =>
  html`<div class="chips">
    ${names.map((surface) => html`<button aria-pressed=${surface === current} onClick=${() => setUi({ surface })}>${surface}</button>`)}
    ${children}
  </div>`;

/** Anything inside it opens the file dialogue. @param {{look: string, children: unknown}} props */
export function FilePicker({ look, children }) {
  /** @param {{currentTarget: HTMLInputElement}} event */
  function picked({ currentTarget: input }) {
    bringIn([...(input.files ?? [])]);
    input.value = "";
  }
  return html`<label class=${look}><input type="file" class="unseen" multiple onChange=${picked} />${children}</label>`;
}
