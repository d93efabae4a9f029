// Embeds the Wasm kernels and the WGSL shaders in TypeScript modules, so that users have no assets to serve.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const filesIn = (folder, suffix) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(suffix))
    .sort()
    .map((name) => `${folder}/${name}`);

const FLAGS = `--outFile kernels.wasm -O3 --noAssert --runtime stub --use abort= --enable simd,threads
  --importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536`.split(/\s+/);

async function compile(entries) {
  let binary;
  const writeFile = (_name, contents) => {
    binary = contents;
  };
  const { error, stderr } = await asc.main([...entries, ...FLAGS], { writeFile });
  if (error) throw new Error(`The kernels do not compile:\n${stderr}`);
  return binary;
}

/** The TypeScript signature of each function that a kernel file exports. */
function signatures(file) {
  const exported = readFileSync(file, 'utf8').matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm);
  return [...exported].map(([, name, parameters, result]) => {
    const list = [...parameters.matchAll(/(\w+):/g)].map(([, parameter]) => `${parameter}: number`);
    return `  ${name}(${list.join(', ')}): ${result === 'void' ? 'void' : 'number'};`;
  });
}

const entries = filesIn('kernels', '.ts');
const binary = Buffer.from(await compile(entries)).toString('base64');
mkdirSync('src/generated', { recursive: true });
writeFileSync(
  'src/generated/kernels.ts',
  `export interface Kernels {\n${entries.flatMap(signatures).join('\n')}\n}\nexport const KERNELS_BASE64: string = '${binary}';\n`,
);

const camelCase = (name) => name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
const shaders = filesIn('shaders', '.wgsl').map(
  (file) =>
    `export const ${camelCase(basename(file, '.wgsl'))}: string = ${JSON.stringify(readFileSync(file, 'utf8'))};\n`,
);
writeFileSync('src/generated/shaders.ts', `${shaders.join('')}export {};\n`);

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
writeFileSync('src/generated/version.ts', `export const VERSION: string = '${version}';\n`);
