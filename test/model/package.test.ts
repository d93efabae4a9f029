// The modelling layer in the built package.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runNode } from '../support/node.js';

/** The text of a built file and of all that it imports, at once or later. */
function loadedBy(entry) {
  const texts = new Map([[entry, '']]);
  for (const file of texts.keys()) {
    texts.set(file, readFileSync(file, 'utf8'));
    for (const [, path] of texts.get(file).matchAll(/(?:from|import)[\s(]*"(\.[^"]*)"/g)) {
      if (!texts.has(join(dirname(file), path))) texts.set(join(dirname(file), path), '');
    }
  }
  return [...texts.values()].join('\n');
}

test.each(['node', 'browser'])("in %s, import 'longstep' does not load the modelling layer", (platform) => {
  const [library, modelling] = ['index.js', 'model.js'].map((file) => loadedBy(join(ROOT, 'dist', platform, file)));
  // Strings that survive minifying: one of the shared code, and one from each folder of the layer.
  expect(library.includes('LongstepError')).toBe(true);
  for (const mark of ['do not work with operators', 'partialTranspose', 'detRoot']) {
    expect([mark, modelling.includes(mark), library.includes(mark)]).toEqual([mark, true, false]);
  }
});

test('a TypeScript program fits the declarations, and its values have the types that they are given', async () => {
  const program = 'test/model/typed-program.ts';
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022 --lib es2022 --types node';
  expect(await runNode(['node_modules/typescript/bin/tsc', ...flags.split(' '), program])).toBe('');
  await import('./typed-program.js');
});
