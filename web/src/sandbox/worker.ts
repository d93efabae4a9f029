// Runs the editor's code once. What keeps it in is the frame's origin and policy, and nothing in this file.
import { inspect, redirectConsole } from './console.js';
import { isSolving } from './engine.js';
import { faultOf, moduleOf } from './modules.js';
import { connect, report } from './page.js';

const IDLE_MILLISECONDS = 20;

/** `process.exit` throws this, to run no further statement. */
const EXIT = Symbol('exit');

function fail(error: unknown): void {
  if (error === EXIT) report({ kind: 'end' });
  else report({ kind: 'end', fault: error instanceof Error ? faultOf(error) : { message: inspect(error) } });
}

/** As much of Node's as the examples use. */
const process = {
  argv: [],
  env: {},
  exit(): never {
    report({ kind: 'end' });
    throw EXIT;
  },
};

/** Waits for solves that the code did not await, and then long enough to hear of an error that nothing caught. */
async function idle(): Promise<void> {
  for (let quiet = 0; quiet < 2; quiet = isSolving() ? 0 : quiet + 1) {
    await new Promise((resolve) => setTimeout(resolve, IDLE_MILLISECONDS));
  }
}

async function run(code: string): Promise<void> {
  await import(moduleOf(code));
  await idle();
  report({ kind: 'end' });
}

self.onmessage = ({ data, ports }: MessageEvent<string>): void => {
  connect(ports[0]);
  report({ kind: 'start' });
  redirectConsole();
  Object.assign(globalThis, { process });
  // The default of 10 calls may end inside the library, short of the line that is at fault.
  Error.stackTraceLimit = 100;
  addEventListener('error', (event) => {
    event.preventDefault();
    fail(event.error ?? event.message);
  });
  addEventListener('unhandledrejection', (event) => {
    event.preventDefault();
    fail(event.reason);
  });
  run(data).catch(fail);
};
