// Numbers and messages as the page shows them.
import { store } from "./store.js";

/** To about four digits. Null is infinite. @param {number | null | undefined} value */
export function number(value, digits = 4) {
  if (value === null || value === undefined) return value === null ? "∞" : "–";
  const rounding =
    Math.abs(value) >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en", rounding).replace("-", "−");
}

/** A metric's value and its unit. @param {string} name @param {number | null | undefined} value */
export function figure(name, value) {
  const unit = store.forms.figures[name][1] || (name === "modules" ? "" : (store.state.values.cost.currency ?? ""));
  if (value === null && unit === "years") return ["Never", ""];
  if (typeof value !== "number") return [number(value), ""];
  if (unit === "years") return [value.toFixed(1), unit];
  // Beyond four digits, a yield or a price would claim more than is known.
  const rounded = name === "modules" ? value : Number(value.toPrecision(Math.abs(value) < 1000 ? 3 : 4));
  return [unit === "%" ? number(100 * value, 2) : number(rounded, Math.abs(value) < 100 ? 3 : 4), unit];
}

/** A message without the study's name before it. Beside a field it needs no surface or table either. @param {string} text */
export function message(text, isBesideField = false) {
  const own = text.replace(/^[^:]*\.toml: /, "");
  const short = isBesideField ? own.replace(/^(surface "[^"]*": |\[\w+\] )/, "") : own;
  return /^\S*(\.|_| =)/.test(short) ? short : capital(short);
}

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} word such as "single-axis" */
export const spoken = (word) => (word.length <= 2 ? word : capital(word.replaceAll("-", " ")));
