// Builds the README, docs/ and examples/ into manual/ beside the page, so that its links hold wherever it is served.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { Marked } from 'marked';
import type { Plugin } from 'vite';

const ROOT = new URL('..', import.meta.url);
const STYLES = ['web/src/styles/theme.css', 'web/src/styles/manual.css'];

const read = (path: string): string => readFileSync(new URL(path, ROOT), 'utf8');
const list = (folder: string): string[] =>
  readdirSync(new URL(folder, ROOT), { withFileTypes: true }).flatMap((entry) => (entry.isFile() ? [entry.name] : []));

/** As GitHub names a heading. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');
}

function examplesPage(): string {
  const sections = list('examples').map((name) => `## ${name}\n\n~~~~\n${read(`examples/${name}`)}~~~~`);
  return ['# Examples', ...sections].join('\n\n');
}

/** The manual's file for a path in the repository, if it has one. */
function placeOf(path: string): string | undefined {
  if (path === 'README.md') return 'index.html';
  if (path === 'LICENSE') return 'license.html';
  if (path.startsWith('docs/')) return posix.basename(path).replace(/\.md$/, '.html');
  if (/^examples\/?$/.test(path)) return 'examples.html';
  return path.startsWith('examples/') ? `examples.html#${anchorOf(posix.basename(path))}` : undefined;
}

function addressOf(href: string, from: string): string | undefined {
  if (/^(#|\w+:)/.test(href)) return href;
  const [path, anchor] = href.split('#');
  const place = placeOf(posix.join(posix.dirname(from), path));
  return place && anchor ? `${place}#${anchor}` : place;
}

function render(markdown: string, from: string): string {
  const body = new Marked({
    renderer: {
      heading: (text, level, raw) => `<h${level} id="${anchorOf(raw)}">${text}</h${level}>\n`,
      link: (href, _, text) => {
        const address = addressOf(href, from);
        return address ? `<a href="${address}">${text}</a>` : text;
      },
      image: (href, _, text) => `<img src="${addressOf(href, from)}" alt="${text}" />`,
    },
  }).parse(markdown);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8" />
<meta name="viewport" content="width=device-width, initial-scale=1" />
<meta name="color-scheme" content="light dark" />
<title>${/^# (.*)/m.exec(markdown)?.[1]} · longstep manual</title>
<link rel="icon" href="../icon.svg" />
<link rel="stylesheet" href="manual.css" />
<nav><a href="../index.html">The solver</a> <a href="index.html">The manual</a></nav>
<main>${body}</main>
</html>
`;
}

export function manual(): Plugin {
  return {
    name: 'manual',
    generateBundle() {
      const emit = (name: string | undefined, source: string | Uint8Array): void =>
        void this.emitFile({ type: 'asset', fileName: `manual/${name}`, source });
      for (const path of ['README.md', ...list('docs').map((name) => `docs/${name}`)]) {
        emit(placeOf(path), path.endsWith('.md') ? render(read(path), path) : readFileSync(new URL(path, ROOT)));
      }
      emit(placeOf('LICENSE'), render(`# ${read('LICENSE')}`, 'LICENSE'));
      emit(placeOf('examples'), render(examplesPage(), 'examples'));
      emit('manual.css', STYLES.map(read).join('\n'));
    },
  };
}
