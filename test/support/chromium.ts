// Finds and starts a real Chromium: the one that CHROME_PATH names, the one in @sparticuz/chromium, or the system's.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';
import { type Browser, chromium } from 'playwright-core';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const NAMES = ['chromium', 'google-chrome-stable', 'google-chrome', 'chromium-browser'];
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

/** Unpacks the browser with its GPU driver, its fonts, and the libraries that a bare system lacks. */
function unpackBundled() {
  const folder = join(ROOT, '.cache', 'chromium');
  if (existsSync(folder)) return folder;
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const unpack = (name) => brotliDecompressSync(readFileSync(join(ROOT, 'node_modules/@sparticuz/chromium/bin', name)));
  // Unpacked aside and then renamed, since test files run side by side.
  const partial = mkdtempSync(`${folder}-`);
  writeFileSync(join(partial, 'chromium'), unpack('chromium.br'), { mode: 0o755 });
  for (const name of ['swiftshader', 'fonts', 'al2023']) {
    execFileSync('tar', ['-x', '--no-same-owner', '-C', partial], { input: unpack(`${name}.tar.br`) });
  }
  const fonts = '<dir prefix="relative">fonts</dir><cachedir prefix="xdg">fontconfig</cachedir>';
  writeFileSync(join(partial, 'fonts.conf'), `<fontconfig>${fonts}</fontconfig>`);
  if (existsSync(folder)) rmSync(partial, { recursive: true });
  else renameSync(partial, folder);
  return folder;
}

function bundled() {
  const folder = unpackBundled();
  const env = { LD_LIBRARY_PATH: join(folder, 'lib'), FONTCONFIG_PATH: folder };
  return { executablePath: join(folder, 'chromium'), env };
}

function locate() {
  if (process.env.CHROME_PATH) return { executablePath: process.env.CHROME_PATH };
  // Taken before any that is installed, so that the tests do the same on every machine that it is built for.
  if (process.platform === 'linux' && process.arch === 'x64') return bundled();
  const folders = (process.env.PATH ?? '').split(delimiter);
  const executablePath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  // Playwright knows where Chrome is installed on macOS and Windows.
  return executablePath ? { executablePath } : { channel: 'chrome' };
}

export function launchChromium({ webgpu = true } = {}): Promise<Browser> {
  const { env, ...where } = { env: {}, ...locate() };
  // The browser brings its own driver: the one chosen for Dawn in Node must not reach it.
  const { VK_ICD_FILENAMES: _, ...inherited } = process.env;
  const args = [...QUIET, webgpu ? '--enable-unsafe-webgpu' : '--disable-gpu'];
  return chromium.launch({ ...where, args, env: { ...inherited, ...env } });
}
