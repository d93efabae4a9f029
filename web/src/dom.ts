// All text reaches the page through these functions, as text nodes: a file's name and comments are never markup.

export type Content = Node | string;

export function byId<T extends Element = HTMLElement>(id: string): T {
  const found = document.querySelector<T>(`#${id}`);
  if (!found) throw new Error(`The page has no element #${id}`);
  return found;
}

export function create<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: { className?: string; title?: string; scope?: string },
  ...children: Content[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function setText(id: string, text: string): void {
  byId(id).textContent = text;
}

export function reveal(id: string, visible = true): void {
  byId(id).hidden = !visible;
}

export function headerRow(titles: readonly string[]): HTMLTableRowElement {
  return create('tr', {}, ...titles.map((title) => create('th', { scope: 'col' }, title)));
}

export function tableRow(title: string, ...cells: Content[]): HTMLTableRowElement {
  return create('tr', {}, create('th', { scope: 'row' }, title), ...cells.map((cell) => create('td', {}, cell)));
}

/** The present value of a colour in theme.css, for drawing on a canvas. */
export function themeColor(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export function onThemeChange(listener: () => void): void {
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', listener);
}
