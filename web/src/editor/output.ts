// What the code has printed.
import { byId, create, reveal } from '../dom.js';
import { OUTPUT_LIMIT, PRINT_WEIGHT } from '../sandbox/protocol.js';
import { connectCopy } from '../views/copy.js';

const output = byId('output');
let room = OUTPUT_LIMIT;

export function clearOutput(): void {
  room = OUTPUT_LIMIT;
  output.replaceChildren();
  reveal('output-field', false);
}

let frame = 0;

export function appendLine(text: string, isError: boolean): void {
  output.append(create('span', { className: isError ? 'error' : '' }, `${text}\n`));
  reveal('output-field');
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => output.scrollTo({ top: output.scrollHeight }));
}

export function print(text: string, isError: boolean): void {
  if (room < 0) return;
  appendLine(text.slice(0, room), isError);
  room -= text.length + PRINT_WEIGHT;
  if (room < 0) appendLine('The output is too long, and the rest is left out.', true);
}

connectCopy('copy-output', () => output.textContent ?? '');
