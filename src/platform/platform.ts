export interface Thread {
  stop(): void;
}

/** What differs between Node and a browser. Import the one in force from `#platform`. */
export interface Platform {
  /** How many threads can share memory and run at once here; 1 where memory cannot be shared. */
  availableThreads(): number;
  /** Calls the function whose source text is `source` with `data` on a new thread. A thread may fail to start. */
  startThread(source: string, data: unknown): Thread;
  /** Lets the event loop run, so that signals, timers and messages are seen. */
  yieldToEvents(): Promise<void>;
}
