// The server's state, the little that only the page knows, and the requests that change them.
/** @import { Forms, Keys, State } from "./state.js" */

const token = new URLSearchParams(location.search).get("token") ?? "";

export const store = {
  state: /** @type {State} */ ({ version: -1 }),
  forms: /** @type {Forms} */ ({}),
  /** Why a field's value was refused, by its dotted key. */
  errors: /** @type {Record<string, string>} */ ({}),
  lastKey: "",
  notice: /** @type {{text: string, isError?: boolean, stays?: boolean} | null} */ (null),
  isOffline: false,
  /** Draws the page. */
  changed: () => {},
};

/** It outlasts a reload. `surface` is null for the first one, and "" for a cladding that is yet to be made. */
export const ui = {
  step: 0,
  file: /** @type {string | null} */ (null),
  isBrowsing: false,
  surface: /** @type {string | null} */ (null),
  falseColour: true,
  day: 110,
  hour: 14,
  camera: /** @type {number[][] | null} */ (null),
};
Object.assign(ui, JSON.parse(sessionStorage.getItem("sunform") ?? "{}"));

/** @param {Partial<typeof ui>} changes */
export function setUi(changes) {
  sessionStorage.setItem("sunform", JSON.stringify(Object.assign(ui, changes)));
  store.changed();
}

/** @param {(typeof store)["notice"]} told */
export function tell(told) {
  store.notice = told;
  store.changed();
  if (told && !told.isError && !told.stays) setTimeout(() => store.notice === told && tell(null), 4000);
}

/** @param {string} path */
export const addressOf = (path) => `/api/${path}?token=${encodeURIComponent(token)}`;

/** @param {string} path @param {RequestInit} [options] */
export async function request(path, options) {
  const answer = await fetch(`/api/${path}`, { ...options, headers: { authorization: `Bearer ${token}` } });
  const found = await answer.json().catch(() => ({ error: "The studio could not do this. Its terminal says why." }));
  if (!answer.ok) throw new Error(found.error);
  return found;
}

/** @param {State} state */
function receive(state) {
  const before = store.state;
  if (state.version < before.version) return;
  store.state = state;
  if (state.file !== ui.file) {
    store.errors = {};
    const hasDesign = state.values?.surface.some((keys) => keys.role === "pv");
    setUi({ file: state.file, step: hasDesign ? 2 : 0, surface: null, camera: null, isBrowsing: false });
  } else if (state.reloads !== (before.reloads ?? state.reloads))
    tell({ text: "A file was saved again, and reloaded." });
  store.changed();
}

/** Keep up with the server for as long as the page is open. */
export async function follow() {
  for (;;) {
    try {
      if (!store.forms.kinds) store.forms = await request("forms");
      const state = await request(`state?after=${store.isOffline ? "" : store.state.version}`);
      store.isOffline = false;
      receive(state);
    } catch (error) {
      if (!store.isOffline) console.warn(error);
      store.isOffline = true;
      store.changed();
      await new Promise((resume) => setTimeout(resume, 2000));
    }
  }
}

let queue = Promise.resolve(true);

/**
 * Ask for an action, after all earlier ones. Resolves to whether it was done.
 * @param {string} action @param {Keys} [body] @param {string} [field] beside which a refusal is to stand
 */
export function act(action, body = {}, field = undefined) {
  queue = queue.then(async () => {
    try {
      const state = await request(action, { method: "POST", body: JSON.stringify(body) });
      if (field) delete store.errors[field];
      if (action === "undo" || action === "redo") store.errors = {};
      if (store.notice?.isError) store.notice = null;
      store.lastKey = field ?? "";
      receive(state);
      return true;
    } catch (error) {
      const text = /** @type {Error} */ (error).message;
      if (field) store.errors[field] = text;
      else tell({ text, isError: true });
      return false;
    } finally {
      store.changed();
    }
  });
  return queue;
}

/** What was refused, by its dotted key. @type {Keys} */
const refused = {};

/** @param {string} key dotted @param {unknown} value null restores the default @param {Keys} [others] */
export async function change(key, value, others = {}) {
  const changes = { [key]: value, ...others };
  // Some keys are good only together, as a demand and its profile. So the owner's refused ones are tried again.
  const ownerOf = (/** @type {string} */ dotted) => dotted.slice(0, dotted.lastIndexOf("."));
  const waiting = Object.keys(store.errors).filter(
    (own) => own !== key && own in refused && ownerOf(own) === ownerOf(key),
  );
  const together = { ...Object.fromEntries(waiting.map((own) => [own, refused[own]])), ...changes };
  refused[key] = value;
  if (!waiting.length || !(await act("set", { changes: together }, key))) return act("set", { changes }, key);
  for (const own of waiting) delete store.errors[own];
  store.changed();
  return true;
}

/** Copy files into the project folder, and put each to its use. @param {Iterable<File>} files */
export async function bringIn(files) {
  const [names, isNew] = [/** @type {string[]} */ ([]), ui.isBrowsing];
  try {
    for (const file of [...files]) {
      tell({ text: `Copying ${file.name}…`, stays: true });
      names.push((await request(`files/${encodeURIComponent(file.name)}`, { method: "PUT", body: file })).file);
    }
    tell(null);
  } catch (error) {
    return tell({ text: /** @type {Error} */ (error).message, isError: true });
  }
  // A study brings its own files' names.
  const study = names.find((name) => /\.toml$/i.test(name));
  if (isNew && names.length && !study) await act("open");
  for (const file of study ? [study] : names) await use(file);
}

/** A table may turn out to be something other than weather, which the page then says. @param {string} file */
export async function use(file) {
  if (!(await act("use", { file }))) return;
  const { demand, site } = store.state.values ?? {};
  const isIt = (/** @type {unknown} */ written) => typeof written === "string" && `/${file}`.endsWith(`/${written}`);
  if (isIt(demand?.file)) tell({ text: `${file} holds a meter's readings, and is now the building's own use.` });
  else if (isIt(site?.horizon)) tell({ text: `${file} is now the site's horizon.` });
}

/** The surfaces that can be designed, and the one in hand. */
export function surfaces() {
  const all = store.state.values.surface;
  const designed = all.filter((keys) => keys.role === "pv" || keys.role === "mirror");
  return { designed, current: all.find((keys) => keys.name === ui.surface) ?? designed[0] };
}
