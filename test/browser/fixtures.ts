import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { serve } from '../support/serve.js';

/** Starts a browser for the tests of one file. They need the build, which `npm test` runs first. */
export function useBrowser(options = {}) {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium(options);
  });
  afterAll(() => browser?.close());

  async function host(folder: string, headers = {}) {
    const server = await serve(folder, headers);
    onTestFinished(server.close);
    return server.url;
  }

  async function open(folder: string, headers = {}, pageOptions = {}) {
    const page = await browser.newPage(pageOptions);
    page.setDefaultTimeout(90_000);
    onTestFinished(() => page.close());
    await page.goto(await host(folder, headers));
    return page;
  }

  /** A page with no bundler, whose global `longstep` comes from another origin, as from a CDN. */
  async function openLibrary(headers = {}) {
    const page = await open('test/browser/blank', headers);
    const cdn = await host('dist/browser', { 'Access-Control-Allow-Origin': '*' });
    const content = `import * as longstep from '${cdn}index.js'; Object.assign(globalThis, { longstep, cdn: '${cdn}' });`;
    await page.addScriptTag({ type: 'module', content });
    await page.waitForFunction(() => 'longstep' in globalThis);
    return page;
  }

  return { open, openLibrary };
}
