// Interrupts itself, and again while the echo of the first interrupt is waited out.
import { abortOnInterrupt } from '../../src/cli/process.js';

const alive = setInterval(() => {}, 1000);
const { wait } = Atomics;
Atomics.wait = (...args) => {
  process.kill(process.pid, 'SIGINT');
  console.log('echoed');
  return wait(...args);
};
abortOnInterrupt(() => setImmediate(() => setImmediate(() => clearInterval(alive))));
process.kill(process.pid, 'SIGINT');
