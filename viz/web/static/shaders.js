// What is added to three.js's own shaders: bending each copy of a tile, and colouring it by its own light.
import { TEXTURE_WIDTH } from "./arrays.js";

const TABLES = `
vec4 entry(sampler2D table, int i) { return texelFetch(table, ivec2(i % ${TEXTURE_WIDTH}, i / ${TEXTURE_WIDTH}), 0); }
#ifdef BENT
uniform sampler2D nets;
uniform vec2 footprint;
vec4 basis(float t) { float s = 1. - t; return vec4(s * s * s, 3. * s * s * t, 3. * s * t * t, t * t * t); }
vec4 slope(float t) { float s = 1. - t; return vec4(-s * s, s * (s - 2. * t), t * (2. * s - t), t * t); }
void bend(inout vec3 point, inout vec3 facing) {
  vec2 t = point.xy / footprint + .5;
  vec4 u = basis(t.x), v = basis(t.y), du = slope(t.x), dv = slope(t.y);
  vec3 on = vec3(0), along = vec3(0), up = vec3(0);
  for (int i = 0; i < 4; i++) for (int j = 0; j < 4; j++) {
    vec3 control = entry(nets, gl_InstanceID * 16 + i * 4 + j).xyz;
    on += u[i] * v[j] * control;
    along += du[i] * v[j] * control;
    up += u[i] * dv[j] * control;
  }
  vec3 outward = normalize(cross(along, up));
  facing = mat3(normalize(along), normalize(up), outward) * facing;
  point = on + point.z * outward;
}
#else
void bend(inout vec3 point, inout vec3 facing) {}
#endif
`;

const LIGHT_OF_VERTEX = `
uniform sampler2D lights;
uniform int spots;
attribute float spot;
attribute vec3 rim;
flat varying float vLight;
varying vec3 vRim;
`;

const COLOURS = `
uniform vec3 scale[17], cellColour, plainColour, blankColour, lineColour;
uniform vec2 ends;
uniform float cellSize;
uniform bool isFalse, isTwoSided;
flat varying float vLight;
varying vec3 vRim;
vec3 falseColour(float light) {
  float at = clamp((light - ends.x) / (ends.y - ends.x), 0., .9999) * 16.;
  return mix(scale[int(at)], scale[int(at) + 1], fract(at));
}
// Lines between cells are a pixel wide, and fade before they would grey the colours out.
float onLine() {
  vec3 away = vRim / max(fwidth(vRim), 1e-6);
  float pixels = cellSize / length(fwidth(vViewPosition));
  return (1. - smoothstep(.2, 1.1, min(away.x, min(away.y, away.z)))) * smoothstep(1.5, 8., pixels);
}
`;

const OWN_COLOUR = `
bool isFront = gl_FrontFacing || (isTwoSided && isFalse);
bool isCell = vLight >= 0. && isFront;
float line = onLine();
diffuseColor.rgb = !isFront ? vec3(isTwoSided ? .06 : .36) : vLight < -1.5 ? blankColour : vLight < 0. ? plainColour
  : mix(cellColour, lineColour, .5 * line);
`;

const FINISH = `
if (isCell && isFalse) outgoingLight = falseColour(vLight) * (1. - .45 * line);
else if (isCell) {
  // Cover glass mirrors the sky, the more so at a glancing angle.
  vec3 toEye = normalize(vViewPosition);
  float rise = (vec4(reflect(-toEye, normal), 0.) * viewMatrix).z;
  vec3 mirrored = mix(vec3(.25), mix(vec3(.9, .93, 1.), vec3(.35, .55, 1.), max(rise, 0.)), smoothstep(-.2, .1, rise));
  outgoingLight += mirrored * (.035 + .5 * pow(1. - abs(dot(toEye, normal)), 4.));
}
#include <opaque_fragment>
`;

/** @typedef {{vertexShader: string, fragmentShader: string}} Shader */

/** @param {Shader} shader */
export function withBending(shader) {
  shader.vertexShader = shader.vertexShader
    .replace("void main() {", `${TABLES}\nvoid main() {\nvec3 point = position, facing = normal;\nbend(point, facing);`)
    .replace("#include <beginnormal_vertex>", "vec3 objectNormal = facing;")
    .replace("#include <begin_vertex>", "vec3 transformed = point;");
}

/** @param {Shader} shader one that is `withBending` */
export function withLight(shader) {
  const read = "vLight = entry(lights, gl_InstanceID * spots + int(spot)).r;\nvRim = rim;";
  shader.vertexShader = shader.vertexShader.replace("void main() {", `${LIGHT_OF_VERTEX}\nvoid main() {\n${read}`);
  shader.fragmentShader = shader.fragmentShader
    .replace("void main() {", `${COLOURS}\nvoid main() {`)
    .replace("#include <color_fragment>", OWN_COLOUR)
    .replace("#include <opaque_fragment>", FINISH);
}
