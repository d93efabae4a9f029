import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/node.js';

const LAYERS =
  `cli model index.ts engine formats solver presolve backend newton constraints cones problem linalg runtime
  generated`.split(/\s+/);
const SOURCE = join(ROOT, 'src');
const layerOf = (file) => LAYERS.indexOf(file.split(sep)[0]);

const imports = new Map(
  readdirSync(SOURCE, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => {
      const found = readFileSync(join(SOURCE, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)\.js'/g);
      return [file, [...found].map(([, path]) => relative(SOURCE, join(SOURCE, dirname(file), `${path}.ts`)))];
    }),
);

test('imports point down the layers', () => {
  expect(imports.get(join('solver', 'solve.ts'))).toContain(join('backend', 'open.ts'));
  const upward = [...imports].flatMap(([file, targets]) =>
    targets.filter((target) => layerOf(file) < 0 || layerOf(target) < layerOf(file)).map((to) => `${file} → ${to}`),
  );
  expect(upward).toEqual([]);
});

test('imports have no cycles', () => {
  const done = new Set();
  const visit = (file, path) => {
    expect(path, `a cycle through ${file}`).not.toContain(file);
    if (done.has(file)) return;
    for (const target of imports.get(file) ?? []) visit(target, [...path, file]);
    done.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
});
