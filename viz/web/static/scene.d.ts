// What viz/web/scene.py writes and view.js draws. Lengths are in m, z is up, and light is in kWh/m².

/** Base64 of little-endian float32 numbers, row after row. */
export type Floats = string;
/** The same for uint32. */
export type Counts = string;
export type Point = [number, number, number];

export interface Scene {
  /** In the model's coordinates. Every other point is measured from here, so that float32 is exact enough. */
  origin: Point;
  /** The lowest and highest corner of what the camera should frame. */
  subject: [Point, Point];
  /** Degrees clockwise from +y. */
  north: number;
  latitude: number;
  /** Degrees clockwise from +y towards which the PV looks, if it mostly looks one way. */
  facing: number | null;
  ground: { point: Point; normal: Point } | null;
  /** The false colours, evenly spaced between the ends. Null if nothing was traced. */
  scale: { ends: [number, number]; colours: string[] } | null;
  bodies: Body[];
}

/** One surface: a single module's mesh, and where its n copies stand. */
export interface Body {
  name: string;
  role: string;
  /** "#rrggbb", if the study gives one. */
  colour: string | null;
  smooth: boolean;
  /** Of glass and foliage. */
  opacity?: number;
  /** Whether the false colours show on the back too: those of a receiver, and the light on the rear. */
  twoSided?: boolean;
  /** (2k, 3) like `vertices`: the ends of lines from a receiver to its mirror's rim. */
  rays?: Floats;
  tracker?: Tracker;
  /** (k, 3) */
  vertices: Floats;
  /** (m, 3) */
  faces: Counts;
  /** (n, 3, 4) a rotation, with the position as its fourth column. */
  poses: Floats;
  /** For bent tiles: (n, 4, 4, 3) Bézier nets over the footprint, as in surfaces/bending.py. */
  bends?: { nets: Floats; size: [number, number] };
  /** (m) the cell of each face, for drawing the lines between cells. */
  cell?: Counts;
  /** (m) the column of `light` that each face shows. */
  spot?: Counts;
  /** (n, spots) the light. It is −1 where there is no cell, and −2 on a blank tile. */
  light?: Floats;
  /** (n) each. Type 0 is a blank. */
  tiles?: { light: Floats; type: Counts; dc_kwh?: Floats };
}

/** How a surface follows the sun. A single axis is the first column of the poses' rotation. */
export interface Tracker {
  axes: 1 | 2;
  /** Degrees from level. */
  limit: number;
  /** For backtracking: from one row to the next, over a row's breadth. */
  step: Point | null;
  /** (n, 3) about which each copy turns. */
  pivots: Floats;
}

/** What lies under the pointer. */
export interface Hit {
  surface: string;
  /** On the spot itself; negative where there is no cell. */
  light: number;
  /** Its `id` is that of modules.csv. */
  tile?: { id: number; type: number; light: number; dc_kwh?: number };
}
