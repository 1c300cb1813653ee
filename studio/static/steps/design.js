// Step 3: the tile's kind, size, shape, cells and colour. Every other key is folded away below.
/** @import { Keys } from "../state.js" */
import { errorOf, fields, folded } from "../fields.js";
import { icon, Problem, Section, Segments, SurfaceTabs } from "../parts.js";
import { act, change, store, surfaces } from "../store.js";
import { html } from "../vendor/preact.js";
import { spoken } from "../words.js";

const TILES = { panel: "Flat", tile: "Wave", "folded-tile": "Fold", "free-tile": "Free" };
/** @type {Record<string, [number, number]>} */
const SIZES = { Module: [1.722, 1.134], Cassette: [0.98, 0.48], Shingle: [0.58, 0.28] };
const DEMAND = ["yearly_kwh", "profile", "file"];
const PRICES = ["currency", "cell_price", "cladding_price", "electricity_price"];
const OF_SPECIAL_STUDIES = ["poses", "cpvt", "absorber"];
const OWN_STEP = ["project", "site", "optimize", "validate"];

/** Depth comes before lean, and upwards before across: that is what matters on a wall. @param {string} key */
const rank = (key) => 2 * Number(key.endsWith("_u")) + Number(key.startsWith("shift"));

/** The keys of a surface that get a place in the open, by their heading. @param {Keys} keys */
export function featured(keys) {
  const own = store.forms.kinds[keys.kind].find((group) => group.title === "Shape")?.fields ?? [];
  const given = ["tilt", "azimuth", "rows", "columns", "pitch", "row_gap"].filter((key) => keys[key] !== null);
  const shape = own.filter((form) => form.range).map((form) => form.key);
  return {
    Shape: shape.sort((a, b) => rank(a) - rank(b)),
    Size: ["width", "length"],
    Cells:
      keys.role !== "pv"
        ? []
        : ["coverage", ...(keys.kind === "mesh" ? [] : ["cells"]), ...(keys.on ? ["active"] : [])],
    Layout: keys.on ? ["joint", "bond", "fit", ...given] : keys.kind === "mesh" ? [] : [...given, "tracking"],
  };
}

export function DesignStep() {
  const { state, forms } = store;
  const { designed, current: keys } = surfaces();
  const tables = Object.entries(forms.tables).filter(
    ([name]) => !OWN_STEP.includes(name) && (state.values[name] || !OF_SPECIAL_STUDIES.includes(name)),
  );
  const prices = designed.some((own) => own.role === "mirror") ? PRICES.toSpliced(2, 0, "mirror_price") : PRICES;
  const system = html`
    <${Section} title="Prices">
      ${!state.study?.cost && html`<p class="hint">These are placeholders. Give your own, in any one currency.</p>`}
      ${fields("cost", prices)}
    <//>
    <${Section} title="The building's own use">
      ${!state.values.demand?.file && html`<p class="hint">Give a year's use, or drop in a meter's readings.</p>`}
      ${fields("demand", DEMAND)}
    <//>
    <h2 class="over-folds">The whole system</h2>
    ${tables.map(([name, group]) => folded(name, group, name === "cost" ? prices : name === "demand" ? DEMAND : []))}`;
  if (!keys) {
    return html`<${Section} title="Nothing is clad yet"><p class="hint">Go back a step, and click a wall or a roof.</p><//>${system}`;
  }
  const groups = featured(keys);
  const names = state.values.surface
    .filter((own) => designed.includes(own) || own.kind !== "mesh")
    .map((own) => own.name);
  /** @param {keyof typeof groups} title @param {unknown} [first] */
  function section(title, first) {
    const own = fields(keys, groups[title], { coverage: 1 });
    return (own.length > 0 || first) && html`<${Section} title=${title}>${first}${own}<//>`;
  }
  return html`
    ${names.length > 1 && html`<${SurfaceTabs} names=${names} current=${keys.name} />`}
    ${section("Shape", keys.kind in TILES && html`<${Kinds} keys=${keys} />`)}
    ${section("Size", keys.on && html`<${Sizes} keys=${keys} />`)}
    ${keys.role === "pv" && html`<${Colours} keys=${keys} />`}
    ${section("Cells")}${section("Layout", keys.on && html`<${Racks} keys=${keys} />`)}${system}
    <h2 class="over-folds">All settings of ${keys.name}</h2>
    ${forms.kinds[keys.kind].map((group) => folded(keys, group, Object.values(groups).flat()))}`;
}

/** @param {{keys: Keys}} props */
function Kinds({ keys }) {
  const key = `${keys.name}.kind`;
  return html`<div class="kinds">
      ${Object.entries(TILES).map(
        ([kind, name]) =>
          html`<button aria-pressed=${kind === keys.kind} onClick=${() => change(key, kind)}>${icon(kind)}${name}</button>`,
      )}
    </div>
    <${Problem} text=${errorOf(key)} isBesideField />`;
}

/** @param {{keys: Keys}} props */
const Sizes = ({ keys }) =>
  html`<div class="chips">
    ${Object.entries(SIZES).map(
      ([name, [width, length]]) => html`<button aria-pressed=${width === keys.width && length === keys.length}
        title=${`${width} × ${length} m`} onClick=${() => change(`${keys.name}.width`, width, { [`${keys.name}.length`]: length })}>${name}</button>`,
    )}
  </div>`;

/** @param {{keys: Keys}} props */
function Racks({ keys }) {
  const key = `${keys.name}.racks`;
  /** @param {boolean} inRacks */
  function stand(inRacks) {
    const own = inRacks
      ? { tilt: 15, row_gap: 0.5, fit: null }
      : { tilt: null, row_gap: null, pitch: null, azimuth: null };
    const changes = Object.fromEntries(Object.entries(own).map(([name, value]) => [`${keys.name}.${name}`, value]));
    if (inRacks !== (keys.tilt !== null)) act("set", { changes }, key);
  }
  return html`<div class="field">
    <span class="name" title="Racks stand on a flat roof.">Tiles lie</span>
    <${Segments} label="Tiles lie" options=${[[false, "Flush"], [true, "In racks"]]} value=${keys.tilt !== null} onPick=${stand} />
    <${Problem} text=${errorOf(key)} isBesideField />
  </div>`;
}

/** @param {{keys: Keys}} props */
function Colours({ keys }) {
  const [key, current] = [`${keys.name}.color`, keys.color ?? "black"];
  const known = store.forms.colours[current];
  const share = keys.color_factor ?? known?.factor;
  /** A maker's factor belongs to the colour that it was given for. @param {string} colour */
  const paint = (colour) => change(key, colour === "black" ? null : colour, { [`${keys.name}.color_factor`]: null });
  return html`<${Section} title="Colour">
    <div class="swatches">
      ${Object.entries(store.forms.colours).map(
        ([
          name,
          { rgb },
        ]) => html`<button aria-label=${spoken(name)} title=${spoken(name)} aria-pressed=${name === current}
          style=${{ background: rgb }} onClick=${() => paint(name)}></button>`,
      )}
      <input type="color" aria-label="Another colour" title="Another colour"
        onChange=${(/** @type {any} */ event) => paint(event.target.value)} />
    </div>
    <p class="hint">${spoken(current)}${share < 1 && `: about ${Math.round(100 * share)}% of the power of black`}</p>
    <${Problem} text=${errorOf(key)} isBesideField />
  <//>`;
}
