import { ISOLATION } from '../support/serve.js';
import { useBrowser } from './fixtures.js';

export const numberOf = (text) => Number(text.replace('−', '-'));

/** Starts a browser for the tests of one file, and returns the way to open the built page as a visitor would. */
export function useVisits() {
  const { open } = useBrowser();
  return async (options = {}, headers = ISOLATION) => {
    const page = await open('web/dist', headers, { permissions: ['clipboard-read', 'clipboard-write'], ...options });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => {
      // On typing over coloured text the browser itself tries an inline style, which the page's policy refuses.
      const isTyping = message.text().startsWith('Applying inline style') && message.location().url === page.url();
      if (message.type() === 'error' && !isTyping) faults.push(message.text());
    });
    const press = (name) => page.getByRole('button', { name, exact: true }).click();
    return {
      page,
      faults,
      press,
      headline: (name) => page.getByRole('status').getByRole('heading', { name }).waitFor(),
      text: (selector) => page.locator(selector).innerText(),
      figure: async (name) => numberOf(await page.locator(`#figures dt:text-is("${name}") + dd`).innerText()),
      row: (table, name) => page.locator(`${table} tr`, { hasText: name }).first().locator('td').allInnerTexts(),
      pick: (name, content) =>
        page.locator('#file').setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) }),
      /** Presses a button that copies, and returns what it copied. */
      async copy(name) {
        const button = await page.getByRole('button', { name }).elementHandle();
        await button.click();
        await page.waitForFunction((element) => element.textContent === 'Copied', button);
        return page.evaluate(() => navigator.clipboard.readText());
      },
      /** Presses Cancel as soon as an element's text matches, so that no test depends on the machine's speed. */
      cancelAt: (selector, text) =>
        page.evaluate(
          ([selector, text]) => {
            const element = document.querySelector(selector);
            const observer = new MutationObserver(() => {
              if (!new RegExp(text).test(element.textContent)) return;
              observer.disconnect();
              document.querySelector('#cancel').click();
            });
            observer.observe(element, { childList: true, subtree: true });
          },
          [selector, text],
        ),
    };
  };
}
