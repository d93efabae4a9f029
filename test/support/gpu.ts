// Puts a real WebGPU driver under the tests. Vitest runs `setup` once, and every test process inherits its environment.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const NOWHERE = join(ROOT, '.cache', 'no-driver', 'none.json');

/** The SwiftShader in @sparticuz/chromium is built for x64 Linux. Elsewhere the system's own driver is used. */
const bundled = process.platform === 'linux' && process.arch === 'x64';
export const testDriver = process.env.LONGSTEP_TEST_DRIVER || (bundled ? 'swiftshader' : 'system');

/** Variables that hide every driver from a child process on Linux. */
export const NO_DRIVER = { VK_ICD_FILENAMES: NOWHERE, __EGL_VENDOR_LIBRARY_FILENAMES: NOWHERE };

function unpackSwiftShader() {
  const folder = join(ROOT, '.cache', 'swiftshader');
  const manifest = join(folder, 'vk_swiftshader_icd.json');
  if (existsSync(manifest)) return manifest;
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const archive = readFileSync(join(ROOT, 'node_modules/@sparticuz/chromium/bin/swiftshader.tar.br'));
  // Unpacked aside and then renamed, so that a run that is cut short or races another leaves no half of it.
  const partial = mkdtempSync(`${folder}-`);
  execFileSync('tar', ['-x', '--no-same-owner', '-C', partial], { input: brotliDecompressSync(archive) });
  if (existsSync(manifest)) rmSync(partial, { recursive: true });
  else renameSync(partial, folder);
  return manifest;
}

function driverEnvironment() {
  if (testDriver === 'swiftshader') return { VK_ICD_FILENAMES: unpackSwiftShader() };
  if (testDriver === 'llvmpipe') return { VK_ICD_FILENAMES: NOWHERE, LIBGL_ALWAYS_SOFTWARE: '1' };
  if (testDriver === 'system') return {};
  throw new Error(`LONGSTEP_TEST_DRIVER must be swiftshader, llvmpipe or system, not ${testDriver}`);
}

export function setup() {
  Object.assign(process.env, driverEnvironment());
}
