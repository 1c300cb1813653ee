// What the server sends. docs/studio.md describes it for people who write scripts.

// biome-ignore lint/suspicious/noExplicitAny: the keys come from the schema, at run time
export type Keys = Record<string, any>;
/** By the metrics' names. Null is infinite. */
export type Figures = Record<string, number | null>;

export interface Job {
  status: "idle" | "running" | "done" | "stopped" | "failed";
  doing?: string;
  done?: number;
  total?: number;
  error?: string | null;
  warnings?: string[];
  /** It changes whenever there is a new scene to fetch. */
  scene?: number;
}

export interface Model {
  error?: string;
  surface: string;
  size: number[];
  units: string | null;
  up: string;
  warnings: string[];
  layers: { name: string; area_m2: number }[];
}

export interface Objective {
  name: string;
  way: "maximize" | "minimize";
  label: string;
  unit: string;
  factor: number;
}

export interface Design {
  values: Keys;
  metrics: Figures;
  generation?: number;
}

export interface Option {
  id: string;
  name: string;
  figures: Figures;
  weather?: string;
  picture?: string;
  is_shown: boolean;
}

export interface State {
  version: number;
  is_compiling: boolean;
  folder: string;
  found: Record<"study" | "model" | "weather", string[]>;
  file: string | null;
  error?: string | null;
  reloads?: number;
  can_undo?: boolean;
  can_redo?: boolean;
  /** As written. Null while there is none, or its file cannot be read; the next four are then missing. */
  study: Keys | null;
  /** With defaults. */
  values: Keys & { surface: Keys[] };
  objectives: Objective[];
  chosen: Record<string, string>;
  options: Option[];
  site: Job & { model?: Model | null; weather?: Keys | null };
  daylight: Job;
  design: Job & {
    quality?: "stale" | "draft" | "refined";
    figures?: Figures;
    alternatives?: (Figures & { name: string })[] | null;
    headline?: string[];
  };
  search: Job & {
    is_current?: boolean;
    objectives?: Objective[];
    front?: Design[];
    history?: Design[];
    generation?: number;
    generations?: number;
    tried?: number;
    chosen?: number | null;
  };
  files: Job & { download?: string | null };
}

export interface FieldForm {
  key: string;
  label: string;
  help: string;
  unit: string;
  default: unknown;
  type: "number" | "integer" | "boolean" | "choice" | "string" | "numbers" | "any";
  choices?: string[];
  size?: number;
  range?: [number, number, number] | null;
}

export interface Group {
  title: string;
  about: string;
  fields: FieldForm[];
}

export interface Forms {
  kinds: Record<string, Group[]>;
  tables: Record<string, Group>;
  colours: Record<string, { rgb: string; factor: number }>;
  weather: string[];
  examples: Record<string, string>;
  figures: Record<string, [string, string]>;
  objectives: Record<string, ["maximize" | "minimize", string]>;
  downloads: Record<string, [string, string]>;
}
