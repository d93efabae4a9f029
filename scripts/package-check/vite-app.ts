// The installed package under Vite with no configuration, in Chromium.
import type { Browser } from 'playwright-core';
import { build, createServer, type InlineConfig, preview } from 'vite';
import { launchChromium } from '../../test/support/chromium.js';
import { type Answer, checkAnswers } from './installed.js';

async function visit(browser: Browser, url: string | undefined): Promise<void> {
  const page = await browser.newPage();
  page.on('pageerror', (error) => console.error(error));
  await page.goto(url as string);
  const answers = await (await page.waitForFunction('globalThis.answers', null, { timeout: 120_000 })).jsonValue();
  const [onPage, inWorker] = answers as Answer[][];
  checkAnswers(onPage, 'webgpu');
  checkAnswers(inWorker, 'webgpu');
  await page.close();
}

export async function checkViteApp(root: string): Promise<void> {
  const loopback = { host: '127.0.0.1', port: 0 };
  const config: InlineConfig = { root, configFile: false, logLevel: 'warn', server: loopback, preview: loopback };
  await build(config);
  const servers = [await preview(config), await (await createServer(config)).listen()];
  const browser = await launchChromium();
  try {
    for (const server of servers) await visit(browser, server.resolvedUrls?.local[0]);
  } finally {
    await Promise.all([browser, ...servers].map((resource) => resource.close()));
  }
}
