// A surface as one instanced mesh: however many tiles it has, it is one draw call.
/** @import { Body, Hit, Scene } from "./scene.js" */
import { borders, counts, endsOf, floats, geometryOf, tableOf } from "./arrays.js";
import { withBending, withLight } from "./shaders.js";
import {
  BufferAttribute,
  Color,
  DoubleSide,
  EdgesGeometry,
  InstancedMesh,
  LineBasicMaterial,
  LineSegments,
  Matrix4,
  MeshDepthMaterial,
  MeshLambertMaterial,
  Vector2,
  Vector3,
} from "./three.js";
import { turnTo } from "./trackers.js";

const [CLAY, MIRROR, CELL, PLAIN, BLANK] = ["#f7f6f3", "#b9c9d8", "#141d33", "#d9d5cd", "#c4ab94"];
const [SUN, UNLIT_PV] = ["#f2a900", "#5b7fb5"];
const MOST_OUTLINED = 150_000; // faces
const MOST_WITH_RAYS = 200; // copies

export class Drawn {
  /** @param {Body} body @param {Scene["scale"]} scale */
  constructor(body, scale) {
    this.body = body;
    this.light = body.light ? floats(body.light) : null;
    this.spot = body.spot ? counts(body.spot) : null;
    const { tiles } = body;
    this.tiles = tiles && { light: floats(tiles.light), type: counts(tiles.type), dc: floats(tiles.dc_kwh ?? "") };
    /** @type {Record<string, {value: any}>} */
    this.uniforms = {};

    const [faces, poses] = [counts(body.faces), floats(body.poses)];
    const indexed = geometryOf(floats(body.vertices)).setIndex(new BufferAttribute(faces, 1));
    if (body.smooth) indexed.computeVertexNormals();
    const geometry = indexed.toNonIndexed();
    if (!body.smooth) geometry.computeVertexNormals();
    const color = body.colour ?? { mirror: MIRROR, pv: UNLIT_PV }[body.role] ?? CLAY;
    const behindLines = { polygonOffset: !body.tiles, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
    const material = new MeshLambertMaterial({ color, side: DoubleSide, ...behindLines });
    if (body.opacity) Object.assign(material, { transparent: true, opacity: body.opacity, depthWrite: false });
    this.mesh = new InstancedMesh(geometry, material, poses.length / 12);
    this.mesh.receiveShadow = true;
    this.mesh.castShadow = (body.opacity ?? 1) > 0.5;
    this.poses = Array.from({ length: this.mesh.count }, (_, i) =>
      new Matrix4().fromArray([...poses.subarray(12 * i, 12 * i + 12), 0, 0, 0, 1]).transpose(),
    );

    if (body.bends) {
      this.uniforms.nets = { value: tableOf(floats(body.bends.nets), 3) };
      this.uniforms.footprint = { value: new Vector2(...body.bends.size) };
      this.mesh.customDepthMaterial = this.#patched(new MeshDepthMaterial(), false);
    }
    if (this.light && this.spot) this.#addLight(this.light, this.spot, faces, scale);
    this.#patched(material, this.light !== null);
    if (this.mesh.count === 1 && !body.tiles && !body.bends && faces.length < 3 * MOST_OUTLINED) {
      const ink = new LineBasicMaterial({ color: "#3a3f47", transparent: true, opacity: 0.3 });
      this.#addLines(new EdgesGeometry(indexed, 28), ink);
    }
    // A receiver may be thinner than a pixel, and seems to lie in its mirror unless lines show how far off it is.
    if (body.rays && this.mesh.count <= MOST_WITH_RAYS) {
      this.#addLines(new EdgesGeometry(indexed, 28), new LineBasicMaterial({ color: "#22262b" }));
      this.#addLines(geometryOf(floats(body.rays)), new LineBasicMaterial({ color: SUN }));
    }
    this.#place(this.poses);
  }

  /** On every copy. @param {import("./three.js").BufferGeometry} geometry @param {LineBasicMaterial} ink */
  #addLines(geometry, ink) {
    this.mesh.add(...this.poses.map(() => Object.assign(new LineSegments(geometry, ink), { matrixAutoUpdate: false })));
  }

  /** @param {Matrix4[]} poses */
  #place(poses) {
    const { mesh } = this;
    for (const [i, pose] of poses.entries()) mesh.setMatrixAt(i, pose);
    for (const [i, lines] of mesh.children.entries()) lines.matrix.copy(poses[i % poses.length]);
    mesh.instanceMatrix.needsUpdate = true;
    mesh.boundingSphere = null;
  }

  /** Turn a tracker. @param {Vector3} sun */
  follow(sun) {
    const { tracker } = this.body;
    if (!tracker) return;
    const [turn, pivots] = [turnTo(sun, tracker, this.poses[0]), floats(tracker.pivots)];
    this.#place(
      this.poses.map((pose, i) => {
        const pivot = new Vector3().fromArray(pivots, 3 * i);
        return turn
          .clone()
          .setPosition(pivot.clone().sub(pivot.applyMatrix4(turn)))
          .multiply(pose);
      }),
    );
  }

  /** @template {import("./three.js").Material} M @param {M} material @param {boolean} isLit */
  #patched(material, isLit) {
    const isBent = Boolean(this.body.bends);
    material.customProgramCacheKey = () => `${isBent} ${isLit}`;
    material.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, this.uniforms);
      if (isBent) shader.vertexShader = `#define BENT\n${shader.vertexShader}`;
      withBending(shader);
      if (isLit) withLight(shader);
    };
    return material;
  }

  /** @param {Float32Array} light @param {Uint32Array} spot @param {Uint32Array} faces @param {Scene["scale"]} scale */
  #addLight(light, spot, faces, scale) {
    const { geometry } = this.mesh;
    const spots = Float32Array.from(faces, (_, corner) => spot[Math.floor(corner / 3)]);
    geometry.setAttribute("spot", new BufferAttribute(spots, 1));
    const isBorder = this.body.cell ? borders(faces, counts(this.body.cell)) : new Uint8Array(faces.length);
    // Each corner's distance from its face's three edges, as a share; only a cell's border ever comes to 0.
    const rim = new Float32Array(3 * faces.length).fill(1);
    const [a, b, c] = [new Vector3(), new Vector3(), new Vector3()];
    let [area, perimeter] = [0, 0];
    for (let edge = 0; edge < faces.length && this.body.cell; edge++) {
      const [first, second] = endsOf(edge);
      a.fromBufferAttribute(geometry.attributes.position, first);
      b.fromBufferAttribute(geometry.attributes.position, second).sub(a);
      area += c.fromBufferAttribute(geometry.attributes.position, edge).sub(a).cross(b).length() / 6;
      if (!isBorder[edge]) continue;
      rim[3 * first + (edge % 3)] = rim[3 * second + (edge % 3)] = 0;
      perimeter += b.length();
    }
    geometry.setAttribute("rim", new BufferAttribute(rim, 3));
    const cell = new Color(this.body.colour ?? CELL);
    const values = {
      lights: tableOf(light, 1),
      spots: light.length / this.mesh.count,
      scale: (scale?.colours ?? Array(17).fill(CELL)).map((colour) => new Color(colour)),
      ends: new Vector2(...(scale?.ends ?? [0, 1])),
      cellSize: perimeter && (3 * area) / perimeter,
      cellColour: cell,
      lineColour: this.body.colour ? cell.clone().multiplyScalar(0.6) : new Color("#7d8799"),
      plainColour: new Color(PLAIN),
      blankColour: new Color(BLANK),
      isFalse: true,
      isTwoSided: Boolean(this.body.twoSided),
    };
    for (const [name, value] of Object.entries(values)) this.uniforms[name] = { value };
  }

  /** @param {boolean} isFalse whether cells show their light, or how they will look */
  setFalseColour(isFalse) {
    if (!this.light) return;
    this.uniforms.isFalse.value = isFalse;
    this.uniforms.plainColour.value.set(isFalse ? PLAIN : (this.body.colour ?? PLAIN));
    this.uniforms.blankColour.value.set(isFalse ? BLANK : (this.body.colour ?? CELL));
  }

  /** @param {number} copy @param {number} face @returns {Hit | null} */
  hit(copy, face) {
    if (!this.light || !this.spot) return null;
    const { tiles } = this;
    return {
      surface: this.body.name,
      light: this.light[copy * this.uniforms.spots.value + this.spot[face]],
      tile: tiles && { id: copy + 1, type: tiles.type[copy], light: tiles.light[copy], dc_kwh: tiles.dc[copy] },
    };
  }

  dispose() {
    this.uniforms.lights?.value.dispose();
    this.uniforms.nets?.value.dispose();
    this.mesh.customDepthMaterial?.dispose();
    this.mesh.dispose();
    discard(this.mesh);
  }
}

/** Take an object out of the scene, and free what it holds on the graphics card. @param {import("./three.js").Object3D} object */
export function discard(object) {
  object.removeFromParent();
  object.traverse((/** @type {any} */ part) => {
    part.geometry?.dispose();
    part.material?.dispose();
  });
}
