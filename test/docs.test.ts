// Runs each ```js sample of the README and docs/ as a program of its own, against the built package. A comment after
// `console.log(…);` is what it must print. Samples that only run in a page are fenced ```html or ```js browser.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, runNode } from './support/node.js';

function samplesOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^ *```(.*)\r?\n([\s\S]*?)^ *```/gm)]
    .filter(([, info]) => /^(js|javascript)\b/.test(info) && !/\bbrowser\b/.test(info))
    .map((match) => ({ page, line: text.slice(0, match.index).split('\n').length, code: match[2] }));
}

const EXPECTATION = /console\.log\((.*)\); *\/\/ *(.*?)\s*$/gm;
const MARK = '@printed ';
const RECORDER = `import { format as __format } from 'node:util';
const __record = (k, ...values) => console.log('${MARK}' + JSON.stringify([k, __format(...values)]));`;

/** What each annotated call printed, and what its comment says, with runs of blanks made one. */
async function run(code) {
  // Inside the checkout, so that the package can import itself, but apart, so that written files harm nothing.
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.cache', 'sample-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const data of ['examples', 'test/cases']) cpSync(join(ROOT, data), join(folder, data), { recursive: true });
  const expected = [];
  const recording = code.replace(
    EXPECTATION,
    (_, args, comment) => `__record(${expected.push(comment) - 1}, ${args});`,
  );
  writeFileSync(join(folder, 'sample.mjs'), `${RECORDER}\n${recording}`);
  const printed = expected.map(() => []);
  for (const line of (await runNode(['sample.mjs'], folder)).split('\n')) {
    if (!line.startsWith(MARK)) continue;
    const [k, text] = JSON.parse(line.slice(MARK.length));
    printed[k].push(text);
  }
  const squeeze = (text) => text.replace(/\s+/g, ' ');
  return { printed: printed.map((lines) => squeeze(lines.join(' '))), expected: expected.map(squeeze) };
}

const pages = readdirSync(ROOT).filter((file) => file === 'README.md');
for (const file of readdirSync(join(ROOT, 'docs'))) if (file.endsWith('.md')) pages.push(join('docs', file));

test.each(pages.flatMap(samplesOf))('$page, line $line', async ({ code }) => {
  const { printed, expected } = await run(code);
  expect(printed).toEqual(expected);
});

test('a sample whose comment is wrong, or that throws, is caught', async () => {
  expect(await run('console.log(1 + 1, [3]); // 3')).toEqual({ printed: ['2 [ 3 ]'], expected: ['3'] });
  await expect(run("import { nothing } from 'longstep';")).rejects.toThrow(/nothing/);
});

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(file) {
  return [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test.each(pages)('the links of %s lead somewhere', (page) => {
  const prose = readFileSync(join(ROOT, page), 'utf8').replace(/^ *```[\s\S]*?^ *```|`[^`\n]*`|^ {4}.*/gm, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)].filter(([, path, anchor]) => {
    const file = join(ROOT, path ? join(dirname(page), path) : page);
    return !existsSync(file) || (anchor !== '' && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README's table lists every page of the manual", () => {
  const table = readFileSync(join(ROOT, 'README.md'), 'utf8').matchAll(/^\| \[.*?\]\((docs\/.*?)\)/gm);
  expect([...table].map(([, path]) => join(path)).sort()).toEqual(pages.filter((page) => page !== 'README.md').sort());
});
