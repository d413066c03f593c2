// What `iola publish` and onboard/remote.py tell the page.

export interface Site {
  /** Each file's size, by its address. `engine` is all that the first note needs, besides sounds. */
  engine: Record<string, number>;
  sounds: Record<string, number>;
  /** For each song, the numbers of the sounds that it opens with, and of all of them. */
  songs: { name: string; opening: number[]; sounds: number[] }[];
  places: { runtime: string; code: string; snapshot: string; programme: string; weights: string; icon: string };
  radios: Record<string, Radio>;
}

export interface Radio {
  name: string;
  service: string;
  commands: string;
  notifications: string;
  name_prefix: string;
  gap_s: number;
}

export interface SoundFacts {
  frames: number;
  channels: number;
  scale: number;
  onsets: [number, number, number][];
  landmark: { at: number; samples: number[] };
}

export interface Command {
  do: string;
  [field: string]: unknown;
}

export type Send = (command: Command) => void;

/** The live page's views read further keys. */
export interface State {
  sensor: string;
  time_s: number;
  origin_s: number | null;
  over: boolean;
  finished: boolean;
  status: { walking: boolean; pace: number | null };
  link: { connected: boolean; quality: number | null; battery_percent: number | null };
  songs: { titles: Record<string, string>; playing: string; loading: string | null; chosen: string };
  playlist: { shuffle: boolean };
  paused: boolean;
  recording: string | null;
  volume: number;
  latency_ms: number;
  tightness: number;
  tuned: Record<string, number>;
  simulated_pace: number | null;
  events: object[];
  trace: number[][];
}

export interface RecordedPiece {
  began_ms: number;
  duration_s: number;
  rows: string;
  setup: string;
}

export interface Sensor {
  name: string;
  /** Must be called from a tap. Rejects with words for the listener. */
  open(): Promise<void>;
  /** The engine is ready for readings. */
  listen(): void;
  close(): void;
  write?(commands: string[]): void;
  /** For a sensor that has given nothing yet, and for one that has fallen silent. */
  whySilent(begun: boolean): string;
}
