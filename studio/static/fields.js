// A field for any key of the study, made from its description in the schema.
/** @import { FieldForm, Group, Keys } from "./state.js" */
import { Fold, Problem, Segments } from "./parts.js";
import { change, store } from "./store.js";
import { html, useRef, useState } from "./vendor/preact.js";
import { spoken } from "./words.js";

const SLIDER_WAIT_MS = 150;

/** What was typed, as a value. The server says what is wrong with one that makes no sense. @param {string} text */
export function typed(text) {
  if (!text.trim()) return null;
  if (Number.isFinite(Number(text))) return Number(text);
  // A comma between digits may be a decimal point, so only ", " makes a list.
  for (const form of text.includes(", ") ? [text, `[${text}]`] : [text]) {
    try {
      return JSON.parse(form);
    } catch {}
  }
  return text.trim();
}

/** @param {unknown} value */
function written(value) {
  if (typeof value === "number") return String(Number(value.toPrecision(6)));
  return typeof value === "string" ? value : value === null || value === undefined ? "" : JSON.stringify(value);
}

/**
 * It holds on to what is being typed, and to what was refused, while the page is drawn again.
 * @param {{value: unknown, label: string, placeholder?: string, onCommit: (text: string) => Promise<boolean>}} props
 */
export function Text({ value, label, placeholder = "auto", onCommit }) {
  const [draft, setDraft] = useState(/** @type {{text: string, over: string} | null} */ (null));
  const shown = written(value);
  return html`<input type="text" spellcheck=${false} aria-label=${label} placeholder=${placeholder}
    value=${draft?.over === shown ? draft.text : shown}
    onInput=${(/** @type {any} */ event) => setDraft({ text: event.target.value, over: shown })}
    onChange=${async (/** @type {any} */ event) => (await onCommit(event.target.value)) && setDraft(null)} />`;
}

/** @param {{form: FieldForm, value: any, send: (value: unknown) => Promise<boolean>}} props */
function Control({ form, value, send }) {
  const { label, choices = [] } = form;
  if (form.type === "boolean" && form.default !== null) {
    return html`<input type="checkbox" aria-label=${label} checked=${value} onChange=${() => send(!value)} />`;
  }
  if (form.type === "choice" && choices.length === 2) {
    return html`<${Segments} label=${label} options=${choices.map((own) => [own, spoken(own)])} value=${value} onPick=${send} />`;
  }
  if (form.type === "choice" || form.type === "boolean") {
    const options =
      form.type === "choice"
        ? choices.map((own) => [own, spoken(own)])
        : [
            [true, "Yes"],
            [false, "No"],
          ];
    return html`<select aria-label=${label} onChange=${(/** @type {any} */ event) => send(typed(event.target.value))}>
      ${form.default === null && html`<option value="" selected=${value === null}>Auto</option>`}
      ${options.map(([own, text]) => html`<option value=${String(own)} selected=${own === value}>${text}</option>`)}
    </select>`;
  }
  if (form.type === "numbers") {
    const own = Array.from({ length: form.size ?? 2 }, (_, index) => value?.[index] ?? null);
    /** One number fills the empty places too, and an emptied one clears them all. @param {number} index @param {unknown} entry */
    const all = (index, entry) => (entry === null ? null : own.map((old, k) => (k === index ? entry : (old ?? entry))));
    return own.map(
      (entry, index) => html`<${Text} value=${entry} label=${`${label} ${index + 1}`}
        onCommit=${(/** @type {string} */ text) => send(all(index, typed(text)))} />`,
    );
  }
  const read = form.type === "string" ? (/** @type {string} */ text) => text.trim() || null : typed;
  return html`<${Text} value=${value} label=${label} placeholder=${form.type === "string" ? "none" : undefined}
    onCommit=${(/** @type {string} */ text) => send(read(text))} />`;
}

/** Why a key's value was refused, or why the design that it led to cannot be built. @param {string} key */
export function errorOf(key) {
  const { design } = store.state;
  return store.errors[key] ?? (store.lastKey === key && design.status === "failed" ? design.error : null);
}

/** @param {{owner: string, form: FieldForm, value: any}} props */
export function Field({ owner, form, value }) {
  const key = `${owner}.${form.key}`;
  const [dragged, setDragged] = useState(/** @type {number | null} */ (null));
  const timer = useRef(0);
  /** @param {{target: HTMLInputElement}} event */
  function slide({ target: { valueAsNumber } }) {
    setDragged(valueAsNumber);
    clearTimeout(timer.current);
    timer.current = setTimeout(async () => {
      await change(key, valueAsNumber);
      setDragged((latest) => (latest === valueAsNumber ? null : latest));
    }, SLIDER_WAIT_MS);
  }
  const [error, shown] = [errorOf(key), dragged ?? value];
  const [min, usualMax, step] = (form.type === "number" && form.range) || [];
  // A trough is far wider than any tile, so a slider reaches past the value that it starts with.
  const [first] = useState(value);
  const max = usualMax !== undefined && first > usualMax ? 2 * first : usualMax;
  const at = shown ?? min;
  return html`<div class="field ${form.type} ${error && "refused"}" data-key=${key}>
    <span class="name" title=${`${form.key}: ${form.help}`}>${form.label}${form.unit && html` <small>${form.unit}</small>`}</span>
    <span class="control"><${Control} form=${form} value=${shown} send=${(/** @type {unknown} */ own) => change(key, own)} /></span>
    ${
      min !== undefined &&
      max !== undefined &&
      html`<input type="range" aria-label=${`${form.label} slider`} min=${min} max=${max} step=${step} value=${at}
        style=${{ "--filled": `${(100 * (at - min)) / (max - min)}%` }} onInput=${slide} />`
    }
    <${Problem} text=${error} isBesideField />
  </div>`;
}

/** The forms of a surface's keys, or a table's. @param {string | Keys} owner a table's name, or a surface's values */
export function formsOf(owner) {
  const { tables, kinds } = store.forms;
  return typeof owner === "string" ? tables[owner].fields : kinds[owner.kind].flatMap((group) => group.fields);
}

/**
 * The fields of those of the keys that the owner has.
 * @param {string | Keys} owner @param {string[]} keys @param {Keys} [found] values that stand in for empty ones
 */
export function fields(owner, keys, found = {}) {
  const [name, values] = typeof owner === "string" ? [owner, store.state.values[owner]] : [owner.name, owner];
  return keys
    .flatMap((key) => formsOf(owner).filter((form) => form.key === key))
    .map((form) => {
      const value = values?.[form.key] ?? found[form.key] ?? form.default;
      return html`<${Field} key=${`${name}.${form.key}`} owner=${name} form=${form} value=${value} />`;
    });
}

/** A group of keys, folded away. @param {string | Keys} owner @param {Group} group @param {string[]} [shownElsewhere] */
export function folded(owner, group, shownElsewhere = []) {
  const keys = group.fields.map((form) => form.key).filter((key) => !shownElsewhere.includes(key));
  return keys.length
    ? html`<${Fold} key=${group.title} title=${group.title}><p class="hint">${group.about}</p>${fields(owner, keys)}<//>`
    : null;
}
