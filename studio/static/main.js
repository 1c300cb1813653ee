// The page: a bar of five steps, the step's panel, and the stage.
import { IconButton, icon } from "./parts.js";
import { Stage } from "./stage.js";
import { DesignStep } from "./steps/design.js";
import { EvolveControls, EvolveStep } from "./steps/evolve.js";
import { FacesStep } from "./steps/faces.js";
import { deliver, OptionsStep } from "./steps/options.js";
import { SiteStep } from "./steps/site.js";
import { Start } from "./steps/start.js";
import { act, bringIn, follow, setUi, store, tell, ui } from "./store.js";
import { html, render } from "./vendor/preact.js";
import { message } from "./words.js";

const STEPS = [
  { name: "Site", Panel: SiteStep, next: "Choose surfaces" },
  { name: "Surfaces", Panel: FacesStep, next: "Design the tiles" },
  { name: "Design", Panel: DesignStep, next: "Let it evolve" },
  { name: "Evolve", Panel: EvolveStep, next: "Compare" },
  { name: "Compare", Panel: OptionsStep },
];

/** What must be done before the next step has anything to show. */
function lacking() {
  const { values, design } = store.state;
  if (design.status !== "idle") return null;
  if (!values.surface.length) return "Add a model to go on";
  if (!values.site.weather) return "Add weather to go on";
  return ui.step ? "Choose a surface to go on" : null;
}

/** @param {{isOpen: boolean}} props */
function Bar({ isOpen }) {
  const { state } = store;
  return html`<header class="bar">
    <div class="title">
      <img src="/code/studio/static/styles/mark.svg" alt="" /><b>sunform</b>
      ${state.file && html`<button class="quiet" title="Open another study" onClick=${() => setUi({ isBrowsing: !ui.isBrowsing })}><span>${state.file}</span>${icon("down")}</button>`}
    </div>
    ${
      isOpen &&
      html`<nav aria-label="Steps">
          ${STEPS.map(({ name }, step) => html`<button aria-current=${step === ui.step && "step"} onClick=${() => setUi({ step })}><i>${step + 1}</i>${name}</button>`)}
        </nav>
        <div class="history">
          <small title=${state.folder}>Saved as you go</small>
          <${IconButton} name="undo" label="Undo" disabled=${!state.can_undo} onClick=${() => act("undo")} />
          <${IconButton} name="redo" label="Redo" disabled=${!state.can_redo} onClick=${() => act("redo")} />
        </div>`
    }
  </header>`;
}

function Panel() {
  const { Panel: Step, next } = STEPS[ui.step];
  const lacks = lacking();
  return html`<aside class="panel">
    <div class="scroll" key=${ui.step}><${Step} /></div>
    ${
      next &&
      html`<footer>
        ${ui.step === 3 && html`<${EvolveControls} />`}
        <button class="wide ${ui.step === 3 || "primary"}" disabled=${Boolean(lacks)} onClick=${() => setUi({ step: ui.step + 1 })}>
          ${lacks ?? html`${next}${icon("next")}`}
        </button>
      </footer>`
    }
  </aside>`;
}

function Notice() {
  const offline = {
    text: "The studio has stopped, and your work is saved. Start it again with: sunform studio",
    isError: true,
  };
  const notice = store.isOffline ? offline : store.notice;
  return (
    notice &&
    html`<div class="notice ${notice.isError && "error"}" role=${notice.isError ? "alert" : "status"}>
      <span>${message(notice.text)}</span>${!store.isOffline && html`<${IconButton} name="close" label="Close" onClick=${() => tell(null)} />`}
    </div>`
  );
}

function Page() {
  if (store.state.version < 0) return html`<${Notice} />`;
  const isOpen = Boolean(store.state.study) && !ui.isBrowsing;
  return html`<${Bar} isOpen=${isOpen} />${isOpen ? html`<${Panel} /><${Stage} />` : html`<${Start} />`}<${Notice} />`;
}

let isDue = false;
store.changed = () => {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    render(html`<${Page} />`, document.body);
    if (store.state.files) deliver();
  });
};

addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
  if (!(event.ctrlKey || event.metaKey) || isTyping || !store.state.file || !["z", "y"].includes(key)) return;
  event.preventDefault();
  act(key === "y" || event.shiftKey ? "redo" : "undo");
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  bringIn(event.dataTransfer?.files ?? []);
});
follow();
