// Before there is a study: drop files, or open one.
import { FilePicker, Fold, icon, Problem } from "../parts.js";
import { act, setUi, store } from "../store.js";
import { html } from "../vendor/preact.js";
import { capital, spoken } from "../words.js";

/** @type {Record<string, [string, string]>} */
const FIRST_EXAMPLES = {
  office: ["Office", "Shaped tiles on a curved façade"],
  house: ["House", "A year of light on a roof"],
  "pretoria-field": ["Solar field", "Rows on two hectares"],
};

/** @param {string} study */
const open = async (study) => (await act("open", { study })) && setUi({ isBrowsing: false });

/** @param {string} file */
const beginWith = async (file) => (await act("open")) && act("use", { file });

/** @param {string} title @param {string} text @param {() => unknown} onClick */
const card = (title, text, onClick) =>
  html`<button class="card" onClick=${onClick}><b>${title}</b><span>${text}</span></button>`;

export function Start() {
  const { state, forms } = store;
  const others = Object.entries(forms.examples).filter(([name]) => !(name in FIRST_EXAMPLES));
  return html`<main class="start"><div>
    <h1>Clad a building with solar tiles</h1>
    <p class="lead">See its light, shape the tiles, and find out what they earn.</p>
    <${Problem} text=${state.error && `${state.file}: ${state.error} The studio goes on once that file is mended.`} />
    <${FilePicker} look="drop large">
      ${icon("model")}<b>Drop your model here, or <u>choose a file</u></b>
      <span>IFC, Rhino, SketchUp's DAE or KMZ, glTF, STEP, DXF, OBJ. Add an EPW weather file if you have one.</span>
    <//>
    ${
      state.found.study.length + state.found.model.length > 0 &&
      html`<h2>In this folder</h2><div class="cards">
        ${state.found.study.map((name) => card(name, "Open this study", () => open(name)))}
        ${state.found.model.map((name) => card(name, "Begin a study of this model", () => beginWith(name)))}
      </div>`
    }
    <h2>Or start from an example</h2>
    <div class="cards">
      ${Object.entries(FIRST_EXAMPLES).map(([name, words]) => card(...words, () => open(`example:${name}`)))}
    </div>
    <${Fold} title="More examples"><div class="cards">
      ${others.map(([name, text]) => card(spoken(name), capital(text), () => open(`example:${name}`)))}
    </div><//>
    <p class="hint">Your work is saved in ${state.folder}</p>
  </div></main>`;
}
