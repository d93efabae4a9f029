// A release's promises are lower bounds: these checks allow whatever was added since.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../support/node.js';

export const words = (text) => text.trim().split(/\s+/);
export const stored = (name) => join(ROOT, 'test/release/stored', name);
export const PENTAGON = join(ROOT, 'examples/pentagon.dat-s');

export function expectFields(object, names) {
  expect(names.filter((name) => !(name in object))).toEqual([]);
}

export function expectTypes(file, names) {
  const lists = readFileSync(join(ROOT, file), 'utf8').match(/export (type )?\{[^}]*\}/g);
  expect(lists.join(' ').split(/\W+/)).toEqual(expect.arrayContaining(words(names)));
}
