// Embeds the Wasm kernels and the WGSL shaders in TypeScript modules, so that users have no assets to serve.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const filesIn = (folder, suffix) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(suffix))
    .map((name) => `${folder}/${name.replaceAll(sep, '/')}`)
    .sort();

const COMPILER = createRequire(import.meta.url).resolve('assemblyscript/package.json');
const FLAGS = `--outFile kernels.wasm -O3 --noAssert --runtime stub --use abort= --enable simd,threads
  --importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536`.split(/\s+/);

async function compile(entries, ...flags) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const writeFile = (_name, contents) => {
    binary = contents;
  };
  const { error, stderr } = await asc.main([...entries, ...FLAGS, ...flags], { writeFile });
  if (error) throw new Error(`The kernels do not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

/** The TypeScript signature of each function that a kernel file exports. */
function signatures(file) {
  const exported = readFileSync(file, 'utf8').matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm);
  return [...exported].map(([, name, parameters, result]) => {
    const list = [...parameters.matchAll(/(\w+):/g)].map(([, parameter]) => `${parameter}: number`);
    return `  ${name}(${list.join(', ')}): ${result === 'void' ? 'void' : 'number'};`;
  });
}

/** A comment that changes with anything that the compiled kernels depend on. */
function fingerprint() {
  const files = [...filesIn('kernels', '.ts'), 'scripts/generate.mjs', COMPILER];
  const inputs = JSON.stringify(files.map((file) => [file, readFileSync(file, 'utf8')]));
  return `// From sources with the SHA-256 ${createHash('sha256').update(inputs).digest('hex')}\n`;
}

/** Compiling is the slowest part of a build, and npm builds twice when it installs from git. */
async function generateKernels(target) {
  const stamp = fingerprint();
  if (existsSync(target) && readFileSync(target, 'utf8').endsWith(stamp)) return;
  // What lies in a shared/ folder serves other kernels, and is not exported.
  const entries = filesIn('kernels', '.ts').filter((file) => !file.includes('/shared/'));
  const plain = await compile(entries);
  const fused = await compile(entries, '--enable', 'relaxed-simd');
  const types = `export interface Kernels {\n${entries.flatMap(signatures).join('\n')}\n}\n`;
  const modules = `export const PLAIN_KERNELS: string = '${plain}';\nexport const FUSED_KERNELS: string = '${fused}';\n`;
  writeFileSync(target, `${types}${modules}${stamp}`);
}

mkdirSync('src/generated', { recursive: true });
await generateKernels('src/generated/kernels.ts');

const camelCase = (name) => name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
const shaders = filesIn('shaders', '.wgsl').map(
  (file) =>
    `export const ${camelCase(basename(file, '.wgsl'))}: string = ${JSON.stringify(readFileSync(file, 'utf8'))};\n`,
);
writeFileSync('src/generated/shaders.ts', `${shaders.join('')}export {};\n`);

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
writeFileSync('src/generated/version.ts', `export const VERSION: string = '${version}';\n`);
