// Keeps the 3D view in step with the state: which scene it shows, how, and from where.
/** @import { Scene } from "../../viz/web/static/scene.js" */
import { View } from "../../viz/web/static/view.js";
import { Picker } from "./picker.js";
import { request, setUi, store, ui } from "./store.js";

/** @typedef {"site" | "daylight" | "design"} Source */

export const shown = {
  element: Object.assign(document.createElement("div"), { className: "viewport" }),
  /** Null in a browser without WebGL, where all else still works. */
  view: /** @type {View | null} */ (null),
  picker: /** @type {Picker | null} */ (null),
  source: /** @type {Source | null} */ (null),
};
/** @type {Partial<Record<Source, {serial: number, arrived?: number, scene?: Scene}>>} */
const fetched = {};
let [framing, look, modelSize] = ["", "", ""];

try {
  const view = new View(shown.element);
  shown.view = view;
  view.onLossOrReturn = () => store.changed();
  let isHeld = false;
  view.controls.addEventListener("start", () => {
    isHeld = true;
  });
  view.controls.addEventListener("end", () => {
    isHeld = false;
  });
  view.controls.addEventListener("change", () => {
    const { scene, camera, controls } = view;
    if (!isHeld || !scene) return;
    setUi({ camera: [camera.position, controls.target].map((at) => at.toArray().map((x, k) => x + scene.origin[k])) });
  });
} catch (error) {
  console.warn(error);
}

/** The latest that has arrived of a job's scenes. A newer one is sent for. @param {Source} source */
function sceneOf(source) {
  const serial = store.state[source].scene;
  if (serial === undefined) delete fetched[source];
  else if (fetched[source]?.serial !== serial) {
    const entry = { ...fetched[source], serial };
    fetched[source] = entry;
    request(`scenes/${source}`).then((scene) => {
      if (fetched[source] !== entry || !scene) return;
      Object.assign(entry, { scene, arrived: serial });
      if (scene.faces && shown.view) {
        shown.picker?.dispose();
        shown.picker = new Picker(scene.faces, scene.origin, shown.view);
        shown.view.stage.add(shown.picker.group);
      }
      store.changed();
    }, console.warn);
  }
  return fetched[source]?.scene;
}

/**
 * @param {View["inset"]} inset @param {string | null} surface the one that clicks go to
 * @returns {boolean} whether the page must be drawn again
 */
export function keepInStep(inset, surface) {
  const { view, picker } = shown;
  const { site, design, chosen } = store.state;
  if (!view) return false;
  const scenes = { site: sceneOf("site"), daylight: sceneOf("daylight"), design: sceneOf("design") };
  /** @type {Source[]} */
  const wanted = [ui.step === 1 ? "daylight" : "site", "site", "design"];
  if (ui.step > 1) wanted.unshift("design");
  const isSound = { site: Boolean(site.model?.size), daylight: true, design: design.status !== "failed" };
  shown.source = wanted.find((source) => scenes[source] && isSound[source]) ?? null;
  const scene = (shown.source && scenes[shown.source]) ?? null;
  const [isNew, isFirst] = [scene !== view.scene, !view.scene];
  if (isNew) view.show(scene);
  if (!scene) return isNew;

  // Other units or another axis leave the camera looking at nothing.
  const size = scenes.site ? scenes.site.subject[1].map((half) => Math.round(Math.log2(half))).join() : modelSize;
  if (modelSize && size !== modelSize) ui.camera = null;
  modelSize = size;
  const frame = JSON.stringify([
    inset,
    shown.source === "design",
    scene.subject[1].map((half) => Math.round(4 * Math.log2(half + 1))),
    size,
    !ui.camera,
  ]);
  if (frame !== framing || isFirst) {
    [view.inset, framing] = [inset, frame];
    if (!ui.camera) view.frame();
    else if (isFirst) {
      const [eye, target] = ui.camera.map((at) => at.map((x, k) => x - scene.origin[k]));
      view.camera.position.fromArray(eye);
      view.controls.target.fromArray(target);
      view.controls.update();
    }
    view.redraw();
  }
  const wantedLook = { falseColour: ui.falseColour || shown.source !== "design", day: ui.day, hour: ui.hour };
  if (JSON.stringify(wantedLook) !== look) view.setLook(wantedLook);
  look = JSON.stringify(wantedLook);
  if (!picker) return isNew;
  const isPicking = ui.step === 1 && shown.source !== "design";
  if (picker.group.visible !== isPicking) view.redraw();
  picker.group.visible = isPicking;
  picker.group.position.fromArray(picker.origin.map((x, k) => x - scene.origin[k]));
  return (isPicking && picker.mark(chosen, surface)) || isNew;
}

/** Whether the view shows the study as it stands, so that a picture of it would be the right one. */
export function isUpToDate() {
  const { design } = store.state;
  return design.quality !== "stale" && (!shown.view || fetched.design?.arrived === design.scene);
}

/** A small picture of the design as it will look, as a data address. */
export function picture() {
  const { view } = shown;
  if (!view?.scene || view.isLost) return "";
  const small = Object.assign(document.createElement("canvas"), { width: 320, height: 240 });
  const { falseColour } = view.look;
  view.setLook({ falseColour: false });
  const canvas = view.draw();
  const { inset } = view;
  const ratio = canvas.width / shown.element.clientWidth;
  const [width, height] = [
    canvas.width - ratio * (inset.left + inset.right),
    canvas.height - ratio * (inset.top + inset.bottom),
  ];
  const scale = small.height / Math.min(height, width / 1.25);
  const [x, y] = [ratio * inset.left + width / 2, ratio * inset.top + height / 2];
  const pen = small.getContext("2d");
  if (pen) pen.imageSmoothingQuality = "high";
  pen?.drawImage(
    canvas,
    small.width / 2 - scale * x,
    small.height / 2 - scale * y,
    scale * canvas.width,
    scale * canvas.height,
  );
  view.setLook({ falseColour });
  return small.toDataURL("image/webp");
}
