import { byId } from '../dom.js';

const NOTICE_MILLISECONDS = 2500;

/** Makes a button copy some text, and say whether it did. */
export function connectCopy(id: string, text: () => string): void {
  const button = byId(id);
  const label = button.textContent;
  let timer: ReturnType<typeof setTimeout> | undefined;
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(text());
      button.textContent = 'Copied';
    } catch {
      button.textContent = 'The browser refused';
    }
    clearTimeout(timer);
    timer = setTimeout(() => button.replaceChildren(label ?? ''), NOTICE_MILLISECONDS);
  });
}
