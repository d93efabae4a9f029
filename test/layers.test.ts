import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/node.js';

const LAYERS =
  `cli model index.ts engine formats solver methods presolve backend newton constraints cones problem linalg runtime
  generated`.split(/\s+/);
const SOURCE = join(ROOT, 'src');
const layerOf = (file) => LAYERS.indexOf(file.split(sep)[0]);

const { imports: CONDITIONAL } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const FILES = readdirSync(SOURCE, { recursive: true }).filter((file) => file.endsWith('.ts'));
const textOf = (file) => readFileSync(join(SOURCE, file), 'utf8');

/** A `#` import leads to one file in Node and to another in a browser. Both count. */
function resolve(file, path) {
  if (path.startsWith('#'))
    return Object.values(CONDITIONAL[path]).map((target) => relative(SOURCE, join(ROOT, target)));
  return [relative(SOURCE, join(SOURCE, dirname(file), path.replace(/\.js$/, '.ts')))];
}

const imports = new Map(
  FILES.map((file) => {
    const found = textOf(file).matchAll(/(?:from |import\(?\s*)'([.#][^']*)'/g);
    return [file, [...found].flatMap(([, path]) => resolve(file, path))];
  }),
);

test('imports point down the layers', () => {
  expect(imports.get(join('solver', 'solve.ts'))).toContain(join('methods', 'clock.ts'));
  expect(imports.get('index.ts')).toContain(join('engine', 'browser', 'remote.ts'));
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

test('each exported type has a name of its own', () => {
  const names = FILES.flatMap((file) =>
    [...textOf(file).matchAll(/^export (?:interface|type|class|abstract class) (\w+)/gm)].map(([, name]) => name),
  );
  expect(names).toContain('NewtonSystem');
  expect(names.filter((name, k) => names.indexOf(name) < k)).toEqual([]);
});
