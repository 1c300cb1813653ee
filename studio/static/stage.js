// The 3D view, with all that floats over it.
import { sunAt } from "../../viz/web/static/site.js";
import { Figures } from "./figures.js";
import { Front } from "./front.js";
import { IconButton, Progress, Segments } from "./parts.js";
import { choose, chooser } from "./steps/faces.js";
import { Comparison } from "./steps/options.js";
import { act, setUi, store, ui } from "./store.js";
import { html, useEffect, useRef, useState } from "./vendor/preact.js";
import { keepInStep, shown } from "./viewport.js";
import { number } from "./words.js";

const MOST_CLICK_PIXELS = 4; // a longer drag turns the model

/** What to say of the thing under the pointer: a title, and lines. @param {PointerEvent} event */
function describe(event) {
  const { view, picker } = shown;
  const hit = view?.hitAt(event);
  const light = (/** @type {number} */ value) => `${number(value, 3)} kWh/m² of light`;
  if (picker?.group.visible) {
    const face = picker.faceAt(event);
    picker.lightUp(face === null ? null : { patch: picker.patch[face] });
    if (face === null) return null;
    const click = picker.has(chooser(), face) ? "Click to leave it bare" : "Click to clad it";
    return [picker.namesOf(face).join(" · ") || "Face", hit && light(hit.light), click];
  }
  if (!hit?.tile) return hit && [hit.surface, hit.light >= 0 && light(hit.light)];
  const { id, type, dc_kwh } = hit.tile;
  const figures = type
    ? [light(hit.tile.light), dc_kwh !== undefined && `${number(dc_kwh, 3)} kWh of DC electricity`]
    : ["A blank, without cells"];
  return [`${hit.surface} ${id}`, ...figures];
}

function Viewport() {
  const holder = useRef(/** @type {HTMLElement | null} */ (null));
  const pressed = useRef([0, 0]);
  const [tip, setTip] = useState(/** @type {{x: number, y: number, lines: unknown[]} | null} */ (null));
  useEffect(() => holder.current?.append(shown.element), []);
  /** @param {PointerEvent} event */
  function hover(event) {
    const lines = event.buttons ? null : describe(event);
    setTip(lines ? { x: event.clientX, y: event.clientY, lines: lines.filter(Boolean) } : null);
  }
  function leave() {
    shown.picker?.lightUp(null);
    setTip(null);
  }
  /** @param {PointerEvent} event */
  function click(event) {
    const { picker } = shown;
    const moved = Math.hypot(event.clientX - pressed.current[0], event.clientY - pressed.current[1]);
    const face = picker?.group.visible && moved <= MOST_CLICK_PIXELS ? picker.faceAt(event) : null;
    if (picker && face !== null) choose({ patch: picker.patch[face] }, !picker.has(chooser(), face));
    leave();
  }
  return html`<div class="holder" ref=${holder} data-shows=${shown.source} onPointerMove=${hover} onPointerLeave=${leave} onClick=${click}
      onPointerDown=${(/** @type {PointerEvent} */ event) => {
        pressed.current = [event.clientX, event.clientY];
      }}></div>
    ${tip && html`<div class="tip" role="tooltip" style=${{ left: `${tip.x + 16}px`, top: `${tip.y + 16}px` }}>${tip.lines.map((line) => html`<div>${line}</div>`)}</div>`}`;
}

/** The arrow on the ground may be behind the building. This one never is. */
function Compass() {
  const [turn, setTurn] = useState(0);
  const { view } = shown;
  if (view) view.onDraw = () => setTurn(view.northOnScreen());
  if (!view?.scene?.ground) return null;
  const sun = sunAt({ ...view.scene, north: 0 }, ui.day, ui.hour);
  const out = 23 / Math.hypot(sun.x, sun.y);
  const hasSun = shown.source === "design" && !ui.falseColour && sun.z > 0;
  return html`<svg class="compass" viewBox="-30 -30 60 60" role="img" aria-label="Compass"><circle r="23" />
    <g transform="rotate(${turn})">
      <path d="M0-6 5 15 0 11-5 15z" /><text transform="translate(0 -13) rotate(${-turn})" y="4">N</text>
      ${hasSun && html`<circle class="sun" r="6" cx=${out * sun.x} cy=${-out * sun.y} />`}
    </g>
  </svg>`;
}

function Toolbar() {
  const scene = shown.view?.scene;
  if (!scene) return null;
  const isDesign = shown.source === "design";
  const date = new Date(2001, 0, ui.day).toLocaleDateString("en-GB", { day: "numeric", month: "short" });
  const time = `${Math.floor(ui.hour)}:${String(Math.round(60 * (ui.hour % 1))).padStart(2, "0")}`;
  /** @param {"day" | "hour"} key @param {string} label @param {string} text @param {number[]} range */
  const slider = (key, label, text, [min, max, step]) =>
    html`<label class="sun-slider" title=${label}><span>${text}</span><input type="range" aria-label=${label} min=${min} max=${max} step=${step}
      value=${ui[key]} onInput=${(/** @type {any} */ event) => setUi({ [key]: event.target.valueAsNumber })} /></label>`;
  const legend =
    scene.scale &&
    html`<div class="legend"><span>${number(scene.scale.ends[0])}</span>
      <i style=${{ background: `linear-gradient(90deg, ${scene.scale.colours})` }}></i><span>${number(scene.scale.ends[1])} kWh/m²</span></div>`;
  const looks = [
    [true, "Sunlight"],
    [false, "Real look"],
  ];
  return html`<div class="toolbar floating">
    ${isDesign && html`<${Segments} label="Look" options=${looks} value=${ui.falseColour} onPick=${(/** @type {boolean} */ falseColour) => setUi({ falseColour })} />`}
    ${isDesign && !ui.falseColour ? [slider("day", "Day", date, [1, 365, 1]), slider("hour", "Solar time", time, [4, 20, 0.25])] : legend}
    ${!isDesign && !legend && html`<span class="hint">Drag to turn, right-drag to move, scroll to zoom</span>`}
    <${IconButton} name="frame" label="See it all" onClick=${() => {
      setUi({ camera: null });
      shown.view?.frame();
    }} />
  </div>`;
}

export function Stage() {
  const { state } = store;
  const [stage, isAsking] = [useRef(/** @type {HTMLElement | null} */ (null)), useRef(false)];
  const hasSheet = ui.step === 4 && state.options.length > 0;
  useEffect(() => {
    const side = stage.current?.querySelector(".side")?.clientWidth ?? 0;
    const inset = { left: 0, top: 0, right: side && side + 16, bottom: 56 };
    if (keepInStep(inset, chooser())) store.changed();
    const canLight = state.site.status === "done" && state.site.model?.size && state.site.weather?.name;
    if (ui.step === 1 && canLight && state.daylight.status === "idle" && !isAsking.current) {
      isAsking.current = true;
      act("daylight").then(() => {
        isAsking.current = false;
      });
    }
  });
  const [job, name] = state.site.status === "running" ? [state.site, "site"] : [state.daylight, "daylight"];
  return html`<main class="stage" ref=${stage}>
    <${Viewport} /><${Compass} />
    ${!shown.view && html`<p class="empty">This browser cannot draw in 3D. Choose faces by layer; all else works.</p>`}
    ${shown.view?.isLost && html`<p class="empty">The browser has stopped drawing in 3D. If the model does not come back, reload the page: nothing is lost.</p>`}
    ${ui.step < 2 && ["running", "stopped"].includes(job.status) && html`<div class="status floating"><${Progress} job=${job} name=${name} /></div>`}
    <div class="over"><div class="foot"><${Toolbar} /></div><div class="side ${ui.step === 3 && "broad"}">
      ${ui.step > 1 && html`<${Figures} isBrief=${ui.step === 3 || hasSheet} />`}${ui.step === 3 && html`<${Front} />`}
      ${hasSheet && html`<${Comparison} />`}
    </div></div>
  </main>`;
}
