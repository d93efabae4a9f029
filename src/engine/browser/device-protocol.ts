// A GPUDevice cannot be posted to a worker. So the worker gets a stand-in that records calls, and the page replays
// them on the real device. WebGPU suits this: its calls return opaque objects at once, and all results are promises.

/** Objects are named by handles. These two exist from the start. */
export const DEVICE = 0;
export const QUEUE = 1;

/** The facts about a device that are read without a call, and the port on which the rest is asked. */
export interface LentDevice {
  port: MessagePort;
  limits: Record<string, unknown>;
  features: string[];
  adapterInfo: Record<string, unknown>;
}

export interface Command {
  target: number;
  method: string;
  /** With each WebGPU object replaced by a `Reference`. */
  args: unknown[];
  /** The name for the object that the call makes, and for the reply if it returns a promise. */
  handle: number;
}

export interface Reference {
  handle: number;
}

export type Reply =
  | { kind: 'resolved'; handle: number; value: unknown }
  | { kind: 'rejected'; handle: number; message: string }
  | { kind: 'lost'; reason: string; message: string };

/** Copies a call's arguments, with `replace` applied to every object in them that it gives a replacement for. */
export function mapObjects(value: unknown, replace: (object: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const replacement = replace(value);
  if (replacement !== undefined) return replacement;
  if (Array.isArray(value)) return value.map((item) => mapObjects(item, replace));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapObjects(item, replace)]));
}
