export interface Thread {
  stop(): void;
}

/** How WebGPU is reached here. */
export interface GpuAccess {
  /** Whether WebGPU is part of the runtime, so that looking for an adapter loads nothing. True in a browser. */
  readonly builtIn: boolean;
  /** A sentence or two on how to get an adapter, for when there is none. */
  readonly advice: string;
  /**
   * The objects to ask for an adapter, best first, each loaded only when reached. Throws to say why there are none.
   * Those that can only lead to a software adapter are left out unless `lastResorts` is set.
   */
  entryPoints(lastResorts: boolean): AsyncIterable<GPU>;
}

/** What differs between Node and a browser. Import the one in force from `#platform`. */
export interface Platform {
  /** How many threads can share memory and run at once here; 1 where memory cannot be shared. */
  availableThreads(): number;
  /** Calls the function whose source text is `source` with `data` on a new thread. A thread may fail to start. */
  startThread(source: string, data: unknown): Thread;
  /** Lets the event loop run, so that signals, timers and messages are seen. */
  yieldToEvents(): Promise<void>;
  /** Calls `action` after a time, unless the program has ended by then. Returns a function that cancels the call. */
  later(action: () => void, milliseconds: number): () => void;
  /** Asks for a garbage collection soon, where there is a way to ask. */
  collectGarbage(): void;
  readonly gpu: GpuAccess;
}
