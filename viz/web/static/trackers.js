// How a tracker stands under a given sun. It only poses the picture: scenes/build/tracking.py poses what is traced.
/** @import { Tracker } from "./scene.js" */
import { RADIANS, UP } from "./site.js";
import { Matrix4, Vector3 } from "./three.js";

/**
 * The rotation that takes a tracker from the pose in which it is drawn to its pose under this sun. Level at night.
 * @param {Vector3} sun @param {Tracker} tracker @param {Matrix4} drawn
 */
export function turnTo(sun, { axes, limit, step }, drawn) {
  const axis = axes === 1 ? new Vector3().setFromMatrixColumn(drawn, 0) : UP.clone().cross(sun).normalize();
  if (!axis.lengthSq()) axis.set(1, 0, 0);
  const across = UP.clone().cross(axis).normalize();
  const top = axis.clone().cross(across);
  let tilt = sun.z > 0 ? Math.atan2(-sun.dot(across), sun.dot(top)) : 0;
  if (step && sun.z > 0) {
    // Seen from the sun, a row may be no broader than the step to the next.
    const next = new Vector3(...step);
    const room = Math.abs(next.dot(across) * Math.cos(tilt) + next.dot(top) * Math.sin(tilt));
    tilt -= Math.sign(tilt) * Math.acos(Math.min(room, 1));
  }
  tilt = Math.min(Math.max(tilt, -limit * RADIANS), limit * RADIANS);
  return new Matrix4()
    .makeBasis(axis, across, top)
    .multiply(new Matrix4().makeRotationX(tilt))
    .multiply(new Matrix4().extractRotation(drawn).transpose());
}
