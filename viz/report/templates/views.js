// The report's 3D views: the one that the studio has, with a scale, a compass, figures on hover and a copy for print.
import { View } from "sunform/view.js";

const PRINT_SHARPNESS = 2; // pixels for each of the page's

const figureText = (value, digits = 4) =>
  value.toLocaleString("en", value >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });

// Until a 3D view is clicked, the wheel scrolls the page past it.
function guardWheel(element) {
  let active = false;
  element.addEventListener("pointerdown", () => (active = true), true);
  element.addEventListener("pointerleave", () => (active = false));
  element.addEventListener("wheel", (event) => active || event.stopPropagation(), true);
}

class Stage {
  static all = [];
  #isTurned = false;
  #index = -1;

  // Null without WebGL. `data` has the scenes as views.py pools them.
  static within(owner, data) {
    if (document.documentElement.classList.contains("no-webgl")) return null;
    try {
      return new Stage(owner, data);
    } catch {
      document.documentElement.classList.add("no-webgl");
      return null;
    }
  }

  constructor(owner, data) {
    const element = owner.querySelector(".stage");
    Object.assign(this, { element, data, part: (selector) => element.querySelector(selector) });
    const view = (element.view = this.view = new View(this.part(".view")));
    view.controls.addEventListener("start", () => (this.#isTurned = true));
    view.onDraw = () => {
      const turn = view.northOnScreen();
      this.part(".compass g").setAttribute("transform", `rotate(${turn})`);
      this.part(".compass text").setAttribute("transform", `translate(0 -13) rotate(${-turn})`);
    };
    view.inset = { left: 0, right: 0, top: owner.id === "model" ? 24 : 0, bottom: 36 };
    view.onLossOrReturn = () => document.documentElement.classList.toggle("no-webgl", view.isLost);
    guardWheel(element);
    element.addEventListener("pointermove", (event) => this.#hover(event));
    element.addEventListener("pointerleave", () => (this.part(".tip").hidden = true));
    addEventListener("resize", () => this.#frame());
    Stage.all.push(this);
  }

  show(index, falseColour) {
    const { view, data } = this;
    if (index !== this.#index) {
      view.show(JSON.parse(JSON.stringify(data.scenes[index]), (_, value) => data.arrays[value?.array] ?? value));
      this.#index = index;
      this.#frame();
    }
    const { scale, facing, north, latitude } = view.scene;
    // An afternoon in spring, or a morning for PV that looks east.
    const looksEast = facing !== null && Math.sin(((facing - north) * Math.PI) / 180) > 0.3;
    view.setLook({ falseColour, day: latitude < 0 ? 293 : 110, hour: looksEast ? 10 : 14 });
    const legend = this.part(".scale");
    legend.hidden = !falseColour;
    if (!falseColour) return;
    const [bar, ...labels] = legend.children;
    const texts = [figureText(scale.ends[0]), `kWh/m² ${data.period}`, figureText(scale.ends[1])];
    bar.style.background = `linear-gradient(to right, ${scale.colours})`;
    labels.forEach((label, i) => (label.textContent = texts[i]));
  }

  #frame() {
    if (!this.#isTurned) this.view.frame();
  }

  #hover(event) {
    const [tip, hit] = [this.part(".tip"), event.buttons ? null : this.view.hitAt(event)];
    tip.hidden = !hit;
    if (!hit) return;
    const { surface, light, tile } = hit;
    const isNumbered = tile && this.data.unnumbered?.includes(surface) === false;
    const lines = [
      isNumbered ? `${surface} ${tile.id}` : surface,
      light >= 0 ? `${figureText(light)} kWh/m² of light here` : "No cell here",
      tile?.dc_kwh > 0 && `${figureText(tile.dc_kwh, 3)} kWh of DC electricity in all`,
    ];
    tip.textContent = lines.filter(Boolean).join("\n");
    const { left, top, width, height } = this.element.getBoundingClientRect();
    tip.style.left = `${Math.max(Math.min(event.clientX - left + 14, width - tip.offsetWidth), 0)}px`;
    tip.style.top = `${Math.min(event.clientY - top + 14, height - tip.offsetHeight)}px`;
  }

  // Browsers print a WebGL canvas blank, so what it shows is copied to a plain one.
  freeze(isPrinting) {
    const { view } = this;
    const ratio = view.renderer.getPixelRatio();
    this.#frame();
    if (!isPrinting) return;
    view.renderer.setPixelRatio(PRINT_SHARPNESS);
    const drawn = view.draw();
    Object.assign(this.part(".frozen"), { width: drawn.width, height: drawn.height }).getContext("2d").drawImage(drawn, 0, 0);
    view.renderer.setPixelRatio(ratio);
  }
}
