// Step 1: the model, the way it stands, and the weather.
import { fields, folded, Text } from "../fields.js";
import { FilePicker, icon, Notes, Problem, Section } from "../parts.js";
import { act, change, store, use } from "../store.js";
import { html } from "../vendor/preact.js";
import { number, spoken } from "../words.js";

export function SiteStep() {
  const { state, forms } = store;
  const { model } = state.site;
  const meshes = state.values.surface.filter((keys) => keys.kind === "mesh");
  const host = meshes.find((keys) => keys.name === model?.surface) ?? meshes[0];
  const isGuessed = model?.units && model.warnings?.some((text) => text.includes(": assumed "));
  /** Written into the study, they no longer give the report a warning. */
  const confirm = () => change(`${host.name}.units`, model?.units, { [`${host.name}.up`]: model?.up });
  return html`
    <${Section} title="Model">
      <${FilePicker} look=${host ? "file" : "drop"}>
        ${icon("model")}
        <div>
          <b>${host?.file ?? "Drop a model here"}</b>
          <span>${model?.size ? `${model.size.map((side) => number(side, 3)).join(" × ")} m` : host ? "" : "or choose a file"}</span>
        </div>
        ${host && html`<u>Replace</u>`}
      <//>
      <${Problem} text=${model?.error} />
      ${
        host &&
        html`<p class="hint">Is that the right size? Does it stand upright, with the arrow pointing north?</p>
          ${fields(host, ["units", "up"], model ?? {})}${fields("site", ["north"])}
          ${isGuessed && html`<button class="wide" onClick=${confirm}>Yes, the units and up axis are right</button>`}
          <${Notes} texts=${model?.warnings} />`
      }
    <//>
    <${Section} title="Weather"><${Weather} /><//>
    ${host && html`<p class="hint aside">Export over ${host.file} in ${state.folder} at any time. The studio reloads it and keeps your design.</p>`}
    ${folded("site", { ...forms.tables.site, title: "More about the site" }, ["north"])}`;
}

function Weather() {
  const { state, forms, errors } = store;
  const { weather } = state.site;
  const { site } = state.values;
  /** @param {string} text */
  async function atPlace(text) {
    const [latitude, longitude, ...rest] = text
      .trim()
      .split(/\s*[,;]\s*|\s+/)
      .map((part) => Number(part || Number.NaN));
    if (Number.isFinite(latitude + longitude) && !rest.length)
      return act("weather", { source: "pvgis", latitude, longitude }, "place");
    errors.place = "Give latitude and longitude in degrees, as a map does: 52.37, 4.90. South and west are negative.";
    store.changed();
    return false;
  }
  /** @param {{target: HTMLSelectElement}} event */
  const pick = ({ target: { value } }) =>
    forms.weather.includes(value) ? act("weather", { source: value }) : use(value);
  const isRead = weather && !weather.error;
  return html`
    <${FilePicker} look=${isRead ? "file" : "drop"}>
      ${icon("sun")}
      <div>
        <b>${isRead ? weather.name : "Drop a weather file here"}</b>
        <span>${isRead ? `${number(weather.ghi_kwh_m2)} kWh/m² on level ground` : "EPW, TMY or CSV"}</span>
      </div>
      ${isRead && html`<u>Replace</u>`}
    <//>
    <${Problem} text=${weather?.error} />
    <div class="field any">
      <span class="name" title="A typical year is downloaded from PVGIS.">Or a place</span>
      <span class="control"><${Text} label="Place" placeholder="latitude, longitude" onCommit=${atPlace}
        value=${site.weather === "pvgis" ? `${site.latitude}, ${site.longitude}` : ""} /></span>
      <${Problem} text=${errors.place} isBesideField />
    </div>
    <div class="field">
      <span class="name">Or a ready year</span>
      <select aria-label="Ready year" onChange=${pick} value=${[...forms.weather, ...state.found.weather].includes(site.weather) ? site.weather : ""}>
        <option value="" disabled>Choose…</option>
        ${state.found.weather.map((name) => html`<option value=${name}>${name}</option>`)}
        ${forms.weather.map((name) => html`<option value=${name}>${spoken(name.replace("builtin:", ""))}</option>`)}
      </select>
    </div>
    ${site.horizon && fields("site", ["horizon"])}
    <${Notes} texts=${weather?.warnings} />`;
}
