// An abort that a solver on another thread sees in the middle of a computation, where no message could reach it.

export type StopFlag = Int32Array;

export function newStopFlag(): StopFlag {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
}

export function raise(flag: StopFlag): void {
  Atomics.store(flag, 0, 1);
}

/** The solver only ever asks a signal whether it has aborted. */
export function sharedSignal(flag: StopFlag): AbortSignal {
  const signal: Pick<AbortSignal, 'aborted'> = {
    get aborted(): boolean {
      return Atomics.load(flag, 0) !== 0;
    },
  };
  return signal as AbortSignal;
}
