/** Awaited between pieces of long work. It lets events in, and rejects when the solve has to stop. */
export type Checkpoint = () => Promise<void>;
