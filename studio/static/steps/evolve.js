// Step 4: what to aim for, what may change, and the search itself.
/** @import { Keys } from "../state.js" */
import { fields, folded, formsOf, Text, typed } from "../fields.js";
import { Problem, Section } from "../parts.js";
import { act, store, surfaces } from "../store.js";
import { html } from "../vendor/preact.js";
import { featured } from "./design.js";

const FIRST_PLAN = { maximize: ["ac_kwh"], minimize: ["cost"], population: 12, generations: 8 };
const EFFORT = ["population", "generations"];

/** The keys that could be varied, each with its name and a range to start from. */
function variables() {
  /** @type {Map<string, {owner: string, label: string, range: unknown[], isUsual: boolean}>} */
  const found = new Map();
  const { designed } = surfaces();
  for (const keys of store.state.values.surface) {
    const groups = featured(keys);
    const offered = designed.includes(keys) ? Object.values(groups).flat() : [];
    const order = [...offered, ...formsOf(keys).map((form) => form.key)];
    for (const form of formsOf(keys).toSorted((a, b) => order.indexOf(a.key) - order.indexOf(b.key))) {
      const name = `${keys.name}.${form.key}`;
      const given = store.state.values.optimize?.vary[name];
      if (!given && !(form.range && offered.includes(form.key))) continue;
      const around = [0.6, 1.5].map((share) => Number((share * keys[form.key]).toPrecision(2)));
      const isShape = groups.Shape.includes(form.key) && !form.key.endsWith("_u");
      found.set(name, {
        owner: keys.name,
        label: form.label,
        range: given ?? (form.unit === "m" && keys[form.key] ? around : form.range?.slice(0, 2)),
        isUsual: isShape || form.key === "coverage" || form.key === "tilt",
      });
    }
  }
  for (const [name, range] of Object.entries(store.state.values.optimize?.vary ?? {})) {
    if (!found.has(name)) found.set(name, { owner: "Other", label: name, range, isUsual: false });
  }
  return found;
}

/** The study's [optimize] table, or the one that it will get. @returns {Keys} */
function plan() {
  const usual = [...variables()].filter(([, own]) => own.isUsual).map(([name, own]) => [name, own.range]);
  return store.state.values.optimize ?? { ...FIRST_PLAN, vary: Object.fromEntries(usual) };
}

/** @param {Keys} keys of [optimize] @param {string} [field] */
function replan(keys, field) {
  const all = Object.entries(store.state.values.optimize ? keys : { ...plan(), ...keys });
  return act("set", { changes: Object.fromEntries(all.map(([key, value]) => [`optimize.${key}`, value])) }, field);
}

export function EvolveStep() {
  const { state, forms, errors } = store;
  const own = plan();
  const aims = { ...forms.objectives };
  for (const { name, way, label } of state.objectives) {
    const [, surface, metric] = name.match(/^(.*)\.(\w+)$/) ?? [];
    aims[name] ??= [way, aims[metric]?.[0] === way ? `${aims[metric][1]}: ${surface}` : label];
  }
  /** @param {string} name @param {string} way */
  function toggleAim(name, way) {
    const [maximize, minimize] = [own.maximize, own.minimize].map((names) =>
      names.filter((/** @type {string} */ n) => n !== name),
    );
    const wasOn = maximize.length + minimize.length < own.maximize.length + own.minimize.length;
    if (!wasOn) (way === "maximize" ? maximize : minimize).push(name);
    // An algorithm, its weights and its reference point were chosen for the old objectives.
    replan({ maximize, minimize, algorithm: null, weights: null, reference: null });
  }
  /** @param {string} name @param {unknown[] | undefined} range */
  const vary = (name, range) => replan({ vary: { ...own.vary, [name]: range } }, `vary ${name}`);
  return html`
    <${Section} title="What matters?">
      <p class="hint">Pick two to see what one costs of the other.</p>
      <div class="chips aims">
        ${Object.entries(aims).map(
          ([name, [way, label]]) => html`<button aria-pressed=${[...own.maximize, ...own.minimize].includes(name)}
            onClick=${() => toggleAim(name, way)}>${label}</button>`,
        )}
      </div>
    <//>
    <${Section} title="What may change?">
      ${[...variables()].map(([name, { owner, label, range }], index, all) => {
        const isFirst = all[index - 1]?.[1].owner !== owner && all.some(([, other]) => other.owner !== owner);
        const isOn = name in own.vary;
        const isRange = range.length === 2 && range.every((end) => typeof end === "number");
        /** @param {number} index */
        const end = (index) => html`<${Text} value=${range[index]} label=${`${label}, ${index ? "most" : "least"}`}
          onCommit=${(/** @type {string} */ text) => {
            if (typeof typed(text) === "number") return vary(name, range.with(index, typed(text)));
            errors[`vary ${name}`] = "Give a number.";
            store.changed();
            return false;
          }} />`;
        return html`${isFirst && html`<h3>${owner}</h3>`}<div class="variable" key=${name}>
          <label class="row"><input type="checkbox" checked=${isOn} onChange=${() => vary(name, isOn ? undefined : range)} />
            <span title=${label}>${label}</span></label>
          ${isOn && (isRange ? html`${end(0)}${end(1)}` : html`<small>${range.length} choices</small>`)}
          <${Problem} text=${errors[`vary ${name}`]} isBesideField />
        </div>`;
      })}
    <//>
    ${
      state.values.optimize &&
      html`<${Section} title="Effort">${fields("optimize", EFFORT)}<//>
        ${folded("optimize", { ...forms.tables.optimize, title: "More about the search" }, [...EFFORT, "maximize", "minimize", "vary"])}`
    }`;
}

/** Evolve, stop and resume: the foot of the panel. */
export function EvolveControls() {
  const { search } = store.state;
  const own = plan();
  const start = async () => (await replan({})) && act("evolve", {}, "evolve");
  const canResume = search.status === "stopped" && search.is_current;
  const isReady = own.maximize.length + own.minimize.length > 0 && Object.keys(own.vary).length > 0;
  if (search.status === "running")
    return html`<button class="wide" onClick=${() => act("stop", { job: "search" })}>Stop</button>`;
  return html`
    <${Problem} text=${store.errors.evolve ?? search.error} />
    ${canResume && html`<button class="wide sun" onClick=${() => act("evolve", { resume: true }, "evolve")}>Resume</button>`}
    <button class="wide ${canResume || "sun"}" disabled=${!isReady} onClick=${start}>${canResume ? "Start again" : "Evolve"}</button>`;
}
