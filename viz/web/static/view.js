// The 3D view of the studio and the report. It draws only when something has changed.
//
//   const view = new View(element);   // throws without WebGL
//   view.show(scene);                 // see scene.d.ts
//   view.setLook({ falseColour: false, day: 172, hour: 15 });
//   element.onpointermove = (event) => console.log(view.hitAt(event));
/** @import { Hit, Scene } from "./scene.js" */
import { Drawn, discard } from "./bodies.js";
import { groundOf, RADIANS, sunAt, UP } from "./site.js";
import {
  Box3,
  DirectionalLight,
  Group,
  HemisphereLight,
  OrbitControls,
  PerspectiveCamera,
  Raycaster,
  Scene as Stage,
  Vector2,
  Vector3,
  WebGLRenderer,
} from "./three.js";

const MARGIN = 1.11; // round the box that holds the subject

export class View {
  /** @type {Scene | null} */
  scene = null;
  look = { falseColour: true, day: 110, hour: 14 };
  /** Pixels along each side that the page covers with panels of its own. */
  inset = { left: 0, right: 0, top: 0, bottom: 0 };
  onDraw = () => {};
  /** The browser may take the graphics card away, as when it is short of memory. Usually it gives it back. */
  isLost = false;
  onLossOrReturn = () => {};
  stage = new Stage();
  camera = new PerspectiveCamera(28);
  /** @type {Drawn[]} */
  #drawn = [];
  #ground = new Group();
  #sun = new DirectionalLight("#fffaf2");
  #sky = new HemisphereLight("#ffffff", "#d9d7d3");
  #reach = 1; // m from the origin to the farthest thing
  #isDue = false;

  /** @param {HTMLElement} element the view fills it */
  constructor(element) {
    this.element = element;
    this.renderer = new WebGLRenderer({ antialias: true, alpha: true });
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    Object.assign(this.renderer.shadowMap, { enabled: true, autoUpdate: false });
    Object.assign(this.renderer.domElement.style, { display: "block", width: "100%", height: "100%" });
    element.append(this.renderer.domElement);
    this.camera.up.copy(UP);
    this.#sky.position.copy(UP);
    this.#sun.castShadow = true;
    this.#sun.shadow.mapSize.set(2048, 2048);
    this.stage.add(this.#sky, this.#sun);
    this.controls = new OrbitControls(this.camera, this.renderer.domElement);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener("change", () => this.redraw());
    for (const name of ["webglcontextlost", "webglcontextrestored"]) {
      this.renderer.domElement.addEventListener(name, () => {
        this.isLost = name === "webglcontextlost";
        this.setLook({});
        this.onLossOrReturn();
      });
    }
    new ResizeObserver(() => this.redraw()).observe(element);
  }

  /** The camera stays where it was in the model, unless this is the first scene. @param {Scene | null} scene */
  show(scene) {
    const [before, old] = [this.scene, [...this.#drawn]];
    this.scene = scene;
    this.#drawn = scene ? scene.bodies.map((body) => new Drawn(body, scene.scale)) : [];
    for (const { mesh } of old) mesh.removeFromParent();
    discard(this.#ground);
    if (scene) {
      const all = new Box3();
      for (const { mesh } of this.#drawn) all.expandByObject(mesh);
      this.#reach = Math.max(all.min.length(), all.max.length());
      this.#ground = groundOf(scene);
      this.stage.add(this.#ground, ...this.#drawn.map(({ mesh }) => mesh));
      const moved = new Vector3(...(before ?? scene).origin).sub(new Vector3(...scene.origin));
      this.camera.position.add(moved);
      this.controls.target.add(moved);
      if (!before) this.frame();
    }
    this.setLook({});
    // After the next drawing, so that the compiled shaders pass from the old bodies to the new.
    requestAnimationFrame(() => {
      for (const drawn of old) drawn.dispose();
    });
  }

  /** @param {Partial<View["look"]>} changes */
  setLook(changes) {
    const { falseColour, day, hour } = Object.assign(this.look, changes);
    const { scene } = this;
    this.redraw();
    if (!scene) return;
    for (const drawn of this.#drawn) drawn.setFalseColour(falseColour && scene.scale !== null);
    // A year's light has no one sun, so false colours get a high lamp that only models the forms. Trackers face it.
    const way = falseColour ? this.#towards(-15, 52) : sunAt(scene, day, hour);
    for (const drawn of this.#drawn) drawn.follow(way);
    const daylight = Math.min(Math.max(way.z * 8, 0), 1);
    this.#sun.intensity = falseColour ? 0.85 : 1.55 * daylight;
    this.#sky.intensity = falseColour ? 2.5 : 1.3 + 0.6 * daylight;
    const half = Math.min(this.#reach, 3.5 * new Vector3(...scene.subject[1]).length());
    this.#sun.position.copy(way).multiplyScalar(2 * this.#reach);
    const { shadow } = this.#sun;
    Object.assign(shadow.camera, { left: -half, right: half, top: half, bottom: -half, near: 0, far: 8 * this.#reach });
    shadow.camera.updateProjectionMatrix();
    Object.assign(shadow, { normalBias: half / 250, radius: falseColour ? 4 : 1.5, intensity: way.z > 0 ? 1 : 0 });
    this.renderer.shadowMap.needsUpdate = true;
  }

  /** Degrees clockwise from the side that the PV faces, or else the equator's, and above the horizon. @param {number} turn @param {number} rise */
  #towards(turn, rise) {
    const { facing, north = 0, latitude = 0 } = this.scene ?? {};
    const bearing = (facing ?? north + (latitude >= 0 ? 180 : 0)) + turn;
    return new Vector3(0, Math.cos(rise * RADIANS), Math.sin(rise * RADIANS)).applyAxisAngle(UP, -bearing * RADIANS);
  }

  /** Look at the whole subject from the sunny side, past whatever stands in the way. */
  frame() {
    if (!this.scene) return;
    const corner = new Vector3(...this.scene.subject[1]);
    const { width, height } = this.#free();
    const tangent = Math.tan((this.camera.fov * RADIANS) / 2) / Math.max(this.element.clientHeight, 1);
    this.stage.updateMatrixWorld();
    const solids = this.#drawn.filter(({ mesh }) => mesh.count === 1).map(({ mesh }) => mesh);
    const hidden = (/** @type {Vector3} */ way) =>
      [-0.7, 0, 0.7].filter((side) => {
        const start = new Vector3(side * corner.x, 0, -0.5 * corner.z);
        return new Raycaster(start, way, 1.1 * corner.length()).intersectObjects(solids, false).length;
      }).length;
    const ways = [24, 38].flatMap((rise) => [30, -30, 55, -55].map((turn) => this.#towards(turn, rise)));
    const way = ways.find((own) => !hidden(own)) ?? ways[4];
    const right = UP.clone().cross(way).normalize();
    const up = way.clone().cross(right);
    const distances = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => {
      const point = new Vector3(...[1, 2, 4].map((bit) => (bits & bit ? 1 : -1))).multiply(corner);
      const spread = Math.max(Math.abs(point.dot(right)) / width, Math.abs(point.dot(up)) / height);
      return point.dot(way) + (MARGIN * spread) / tangent;
    });
    this.camera.position.copy(way).multiplyScalar(Math.max(...distances));
    this.controls.target.set(0, 0, 0);
    this.controls.update();
    this.redraw();
  }

  #free() {
    const { left, right, top, bottom } = this.inset;
    const { clientWidth, clientHeight } = this.element;
    return { width: Math.max(clientWidth - left - right, 200), height: Math.max(clientHeight - top - bottom, 200) };
  }

  redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.draw();
    });
  }

  /** Draw at once. The canvas can be copied until the script returns. */
  draw() {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !height) return this.renderer.domElement;
    const size = this.renderer.getSize(new Vector2());
    if (size.x !== width || size.y !== height) this.renderer.setSize(width, height, false);
    const { camera, inset } = this;
    camera.near = camera.position.distanceTo(this.controls.target) / 50;
    camera.far = camera.position.length() + 6 * this.#reach;
    camera.aspect = width / height;
    camera.setViewOffset(width, height, (inset.right - inset.left) / 2, (inset.bottom - inset.top) / 2, width, height);
    this.renderer.render(this.stage, camera);
    this.onDraw();
    return this.renderer.domElement;
  }

  /** Degrees clockwise from the top of the picture to north. */
  northOnScreen() {
    return (this.scene?.north ?? 0) + this.controls.getAzimuthalAngle() / RADIANS;
  }

  /** @param {{clientX: number, clientY: number}} pointer */
  rayAt({ clientX, clientY }) {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height), this.camera);
    return ray;
  }

  /** The PV under the pointer. @param {{clientX: number, clientY: number}} pointer @returns {Hit | null} */
  hitAt(pointer) {
    const meshes = this.#drawn.map(({ mesh }) => mesh);
    const [first] = this.rayAt(pointer).intersectObjects(meshes, false);
    const drawn = this.#drawn.find(({ mesh }) => mesh === first?.object);
    return drawn?.hit(first.instanceId ?? 0, first.faceIndex ?? 0) ?? null;
  }
}
