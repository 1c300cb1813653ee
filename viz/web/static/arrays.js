// The scene's packed arrays, and the geometry made straight from them.
import { BufferAttribute, BufferGeometry, DataTexture, FloatType, RedFormat, RGBAFormat } from "./three.js";

export const TEXTURE_WIDTH = 2048;

/** @param {string} text */
function bytes(text) {
  const letters = atob(text);
  const found = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) found[i] = letters.charCodeAt(i);
  return found.buffer;
}

/** @param {string} text */
export const floats = (text) => new Float32Array(bytes(text));
/** @param {string} text */
export const counts = (text) => new Uint32Array(bytes(text));

/** @param {ArrayLike<number>} points x, y, z of one after the other */
export function geometryOf(points) {
  return new BufferGeometry().setAttribute("position", new BufferAttribute(Float32Array.from(points), 3));
}

/**
 * A list that a shader can read, of numbers or of points.
 * @param {Float32Array} values
 * @param {1 | 3} size
 */
export function tableOf(values, size) {
  const [entries, stride] = [values.length / size, size === 1 ? 1 : 4];
  const rows = Math.ceil(entries / TEXTURE_WIDTH);
  const data = new Float32Array(rows * TEXTURE_WIDTH * stride);
  for (let i = 0; i < values.length; i++) data[Math.floor(i / size) * stride + (i % size)] = values[i];
  const texture = new DataTexture(data, TEXTURE_WIDTH, rows, size === 1 ? RedFormat : RGBAFormat, FloatType);
  texture.needsUpdate = true;
  return texture;
}

/**
 * For each edge, whether it parts two labels or is the mesh's border. Edge 3f + k lies opposite corner k of face f.
 * @param {Uint32Array} faces
 * @param {Uint32Array} labels one for each face
 */
export function borders(faces, labels) {
  const isBorder = new Uint8Array(faces.length).fill(1);
  /** @type {Map<number, number>} */
  const seen = new Map();
  for (let edge = 0; edge < faces.length; edge++) {
    const [a, b] = endsOf(edge).map((corner) => faces[corner]);
    const key = Math.min(a, b) * 2 ** 26 + Math.max(a, b);
    const other = seen.get(key);
    if (other === undefined) seen.set(key, edge);
    else if (labels[Math.floor(other / 3)] === labels[Math.floor(edge / 3)]) isBorder[edge] = isBorder[other] = 0;
  }
  return isBorder;
}

/** The two corners at the ends of an edge, as places in the list of faces. @param {number} edge */
export function endsOf(edge) {
  const first = edge - (edge % 3);
  return [first + ((edge + 1) % 3), first + ((edge + 2) % 3)];
}
