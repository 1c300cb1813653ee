// The building's own faces, to point at, with the chosen ones hatched.
/** @import { View } from "../../viz/web/static/view.js" */
import { counts, floats, geometryOf } from "../../viz/web/static/arrays.js";
import { discard } from "../../viz/web/static/bodies.js";
import {
  BufferAttribute,
  DoubleSide,
  EdgesGeometry,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  Vector3,
} from "../../viz/web/static/three.js";

/** @typedef {{vertices: string, faces: string, patch: string, nameSet: string, nameSets: string[][]}} Faces */

const HATCH = "diffuseColor.a *= .12 + .88 * step(5.5, mod(gl_FragCoord.x + gl_FragCoord.y, 8.));";

export class Picker {
  group = new Group();
  /** One bit for each face, by the name of the surface that has it. @type {Record<string, string>} */
  #bits = {};
  #marks = new Group();
  #glow = new Group();
  #marked = "";
  #lit = "";

  /** @param {Faces} packed @param {number[]} origin @param {View} view */
  constructor(packed, origin, view) {
    this.view = view;
    this.origin = origin;
    this.nameSets = packed.nameSets;
    this.faces = counts(packed.faces);
    this.patch = counts(packed.patch);
    this.nameSet = counts(packed.nameSet);
    this.vertices = floats(packed.vertices);
    const geometry = geometryOf(this.vertices).setIndex(new BufferAttribute(this.faces, 1));
    this.solid = new Mesh(geometry, new MeshBasicMaterial({ side: DoubleSide, visible: false }));
    this.group.add(this.solid);
    const corners = [new Vector3(), new Vector3(), new Vector3()];
    this.areas = Float32Array.from(this.patch, (_, face) => {
      const [a, b, c] = corners.map((corner, k) => corner.fromArray(this.vertices, 3 * this.faces[3 * face + k]));
      return b.sub(a).cross(c.sub(a)).length() / 2;
    });
  }

  /** @param {string | null} surface @param {number} face */
  has(surface, face) {
    return Boolean((this.#bits[surface ?? ""]?.charCodeAt(face >> 3) >> (face & 7)) & 1);
  }

  /** @param {Record<string, string>} chosen @param {string | null} current @returns {boolean} whether that was new */
  mark(chosen, current) {
    const marked = JSON.stringify([chosen, current]);
    if (marked === this.#marked) return false;
    this.#marked = marked;
    this.#bits = Object.fromEntries(Object.entries(chosen).map(([name, bits]) => [name, atob(bits)]));
    discard(this.#marks);
    this.#marks = new Group();
    for (const name of Object.keys(chosen)) {
      this.#marks.add(this.#overlay((face) => this.has(name, face), name === current ? "#ffffff" : "#1c2027", true));
    }
    this.group.add(this.#marks);
    this.view.redraw();
    return true;
  }

  /** Show what a click would take. @param {{patch: number} | {layer: string} | null} what */
  lightUp(what) {
    if (JSON.stringify(what) === this.#lit) return;
    this.#lit = JSON.stringify(what);
    discard(this.#glow);
    if (what) {
      const isIn = (/** @type {number} */ face) =>
        "patch" in what ? this.patch[face] === what.patch : this.namesOf(face).includes(what.layer);
      this.#glow = this.#overlay(isIn, "#ffffff", false);
      this.group.add(this.#glow);
    }
    this.view.redraw();
  }

  /** @param {(face: number) => boolean} isIn @param {string} color @param {boolean} isHatched */
  #overlay(isIn, color, isHatched) {
    const some = this.faces.filter((_, corner) => isIn(Math.floor(corner / 3)));
    const geometry = geometryOf(this.vertices).setIndex(new BufferAttribute(some, 1));
    const inFront = { transparent: true, depthWrite: false, polygonOffset: true, polygonOffsetUnits: -2 };
    const paint = new MeshBasicMaterial({ color, side: DoubleSide, opacity: isHatched ? 0.9 : 0.35, ...inFront });
    if (isHatched) {
      paint.onBeforeCompile = (shader) => {
        shader.fragmentShader = shader.fragmentShader.replace("#include <color_fragment>", HATCH);
      };
    }
    const outline = new LineSegments(new EdgesGeometry(geometry, 30), new LineBasicMaterial({ color: "#1c2027" }));
    return new Group().add(new Mesh(geometry, paint), outline);
  }

  /** @param {number} face */
  namesOf(face) {
    return this.nameSets[this.nameSet[face]];
  }

  /** @param {{clientX: number, clientY: number}} pointer */
  faceAt(pointer) {
    return this.view.rayAt(pointer).intersectObject(this.solid)[0]?.faceIndex ?? null;
  }

  /** In m². @param {string | null} surface */
  area(surface) {
    return this.areas.reduce((sum, area, face) => sum + area * Number(this.has(surface, face)), 0);
  }

  /** The share of each layer's faces that the surface has. @param {string | null} surface */
  layerShares(surface) {
    const ofSets = this.nameSets.map(() => [0, 0]);
    this.nameSet.forEach((set, face) => {
      ofSets[set][0] += Number(this.has(surface, face));
      ofSets[set][1] += 1;
    });
    /** @type {Map<string, number[]>} */
    const ofNames = new Map();
    this.nameSets.forEach((names, set) => {
      for (const name of names)
        ofNames.set(
          name,
          ofSets[set].map((count, k) => count + (ofNames.get(name)?.[k] ?? 0)),
        );
    });
    return new Map([...ofNames].map(([name, [chosen, all]]) => [name, chosen / all]));
  }

  dispose() {
    discard(this.group);
  }
}
