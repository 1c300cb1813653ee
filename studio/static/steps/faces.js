// Step 2: which walls and roofs are clad.
import { fields } from "../fields.js";
import { icon, Problem, Section, SurfaceTabs } from "../parts.js";
import { act, setUi, store, ui } from "../store.js";
import { html } from "../vendor/preact.js";
import { shown } from "../viewport.js";
import { number } from "../words.js";

/** The cladding that clicks go to; null if the next click is to make one. */
export function chooser() {
  const names = Object.keys(store.state.chosen);
  return ui.surface === "" ? null : (names.find((name) => name === ui.surface) ?? names[0] ?? null);
}

/** @param {{patch: number} | {layer: string}} faces @param {boolean} chosen */
export async function choose(faces, chosen) {
  const surface = chooser();
  if ((await act("choose", { surface, ...faces, chosen })) && !surface) {
    setUi({ surface: store.state.values.surface.at(-1)?.name });
  }
}

export function FacesStep() {
  const { state } = store;
  const { model } = state.site;
  if (!model?.layers) {
    return html`<${Section} title="Where do the tiles go?">
      <p class="hint">There is no building to clad. Go back to add a model, or go on to the design.</p>
    <//>`;
  }
  const [names, current, picker] = [Object.keys(state.chosen), chooser(), shown.picker];
  const keys = state.values.surface.find((own) => own.name === current);
  const shares = picker?.layerShares(current);
  return html`
    <${Section} title="Where do the tiles go?">
      <p class="hint">Click walls and roofs on the model, or tick whole layers. Yellow gets the most light.</p>
      ${
        names.length > 0 &&
        html`<${SurfaceTabs} names=${names} current=${current}>
          <button aria-pressed=${!current} title="Another cladding, with a tile of its own" onClick=${() => setUi({ surface: "" })}>
            ${icon("plus")}New
          </button>
        <//>`
      }
      <p class="total"><b>${number(picker?.area(current) ?? 0, 3)}</b> m² chosen</p>
      <${Problem} text=${state.daylight.error ?? state.design.error} />
    <//>
    ${
      model.layers.length > 0 &&
      html`<${Section} title="Layers">
        ${model.layers.map(({ name, area_m2 }) => {
          const share = shares?.get(name) ?? 0;
          return html`<label class="row" key=${name} onMouseEnter=${() => picker?.lightUp({ layer: name })}
            onMouseLeave=${() => picker?.lightUp(null)}>
            <input type="checkbox" checked=${share === 1} indeterminate=${share > 0 && share < 1}
              onChange=${() => choose({ layer: name }, share < 1)} />
            <span>${name}</span><small>${number(area_m2, 3)} m²</small>
          </label>`;
        })}
      <//>`
    }
    ${
      keys &&
      html`<${Section} title="Narrow it down">
        ${fields(keys, ["select_height", "select_sky", "setback"])}
        ${keys.on && html`<button class="link" onClick=${() => act("remove", { surface: current })}>Remove ${current}</button>`}
      <//>`
    }`;
}
