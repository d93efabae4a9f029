/// <reference types="vite/client" />
// The examples that the editor starts from, and the visitor's changes to each, which the browser stores.

const FILES = import.meta.glob<string>('../../../examples/*.mjs', { query: '?raw', import: 'default', eager: true });
const FIRST = 'nearest-correlation';
const PREFIX = 'longstep:';

/** By name. */
export const EXAMPLES: ReadonlyMap<string, string> = new Map(
  Object.entries(FILES).map(([path, text]) => [path.replace(/^.*\/|\.mjs$/g, ''), text]),
);

/** Holds the drafts too, since the browser may refuse to store them. */
const memory = new Map<string, string | undefined>();

function read(key: string): string | undefined {
  if (memory.has(key)) return memory.get(key);
  try {
    return localStorage.getItem(PREFIX + key) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Returns whether the browser stored it. */
function write(key: string, text: string | undefined): boolean {
  memory.set(key, text);
  try {
    if (text === undefined) localStorage.removeItem(PREFIX + key);
    else localStorage.setItem(PREFIX + key, text);
    return true;
  } catch {
    return false;
  }
}

export function lastOpened(): string {
  const name = read('example');
  return name !== undefined && EXAMPLES.has(name) ? name : FIRST;
}

export function openDraft(name: string): string {
  write('example', name);
  return read(`draft:${name}`) ?? EXAMPLES.get(name) ?? '';
}

export function isEdited(name: string): boolean {
  return read(`draft:${name}`) !== undefined;
}

export function saveDraft(name: string, text: string): boolean {
  return write(`draft:${name}`, text === EXAMPLES.get(name) ? undefined : text);
}
