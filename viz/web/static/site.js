// The ground with its compass, and the way to the sun.
/** @import { Scene } from "./scene.js" */
import { geometryOf } from "./arrays.js";
import {
  CircleGeometry,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  ShadowMaterial,
  Vector3,
} from "./three.js";

export const UP = new Vector3(0, 0, 1);
export const RADIANS = Math.PI / 180;
const INK = "#6b7280";

/**
 * The way to the sun in the model. It is good to a degree or two, and only lights the picture.
 * @param {Scene} scene @param {number} day of the year, from 1 @param {number} hour of solar time
 */
export function sunAt(scene, day, hour) {
  const declination = -23.44 * RADIANS * Math.cos((2 * Math.PI * (day + 10)) / 365);
  const [turn, latitude] = [(hour - 12) * 15 * RADIANS, scene.latitude * RADIANS];
  const [across, along] = [Math.cos(declination), Math.sin(declination)];
  return new Vector3(
    -across * Math.sin(turn),
    along * Math.cos(latitude) - across * Math.cos(turn) * Math.sin(latitude),
    along * Math.sin(latitude) + across * Math.cos(turn) * Math.cos(latitude),
  ).applyAxisAngle(UP, -scene.north * RADIANS);
}

/** Where the ground lies under the subject, and the radius of the compass round it. @param {Scene} scene */
function footing(scene) {
  const [low, high] = scene.subject;
  const [point, normal] = [scene.ground?.point ?? low, scene.ground?.normal ?? [0, 0, 1]];
  const centre = new Vector3(0, 0, new Vector3(...point).dot(new Vector3(...normal)) / normal[2]);
  return { centre, radius: 0.6 * Math.max(Math.hypot(high[0] - low[0], high[1] - low[1]), 0.7 * (high[2] - low[2])) };
}

/** It shows only the shadows that fall on it, so that the page's own background is the floor. @param {Scene} scene */
export function groundOf(scene) {
  const ground = new Group();
  if (!scene.ground) return ground;
  const { centre, radius } = footing(scene);
  const shade = new ShadowMaterial({ color: "#2b3140", opacity: 0.16, depthWrite: false });
  const floor = new Mesh(new CircleGeometry(30, 24), shade);
  floor.receiveShadow = true;
  floor.position.z = -1e-3;

  /** @param {number} degrees @param {number} reach */
  const at = (degrees, reach) => [reach * Math.sin(degrees * RADIANS), reach * Math.cos(degrees * RADIANS), 0];
  const strokes = [];
  for (let degrees = 0; degrees < 360; degrees += 3) {
    strokes.push(...at(degrees, 1), ...at(degrees + 3, 1));
    if (degrees % 15 === 0) strokes.push(...at(degrees, 1), ...at(degrees, degrees % 90 ? 1.02 : 1.06));
  }
  const letter = [-3, 114, -3, 123, -3, 123, 3, 114, 3, 114, 3, 123].flatMap((n, i) =>
    i % 2 ? [n / 100, 0] : n / 100,
  );
  const compass = new Group().add(
    new LineSegments(geometryOf(strokes), new LineBasicMaterial({ color: INK, transparent: true, opacity: 0.45 })),
    new LineSegments(geometryOf(letter), new LineBasicMaterial({ color: "#22262b" })),
    new Mesh(geometryOf([-0.035, 1, 0, 0.035, 1, 0, 0, 1.11, 0]), new MeshBasicMaterial({ color: "#22262b" })),
  );
  compass.rotation.z = -scene.north * RADIANS;
  ground.add(floor, compass).position.copy(centre);
  ground.scale.setScalar(radius);
  ground.quaternion.setFromUnitVectors(UP, new Vector3(...scene.ground.normal));
  return ground;
}
