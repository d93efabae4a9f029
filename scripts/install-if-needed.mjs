// Lets `npm start` and `npm test` work in a fresh clone. It may import nothing but Node itself.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const { dependencies, devDependencies } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));
const isInstalled = (name) => existsSync(new URL(`node_modules/${name}/package.json`, root));

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // No dependency needs its install script, and ours would only run the build that comes next.
  const flags = '--include=dev --include=optional --ignore-scripts --no-audit --no-fund';
  // An outer `npm install --global` or `npm pack --dry-run` hands its settings down.
  execSync(`npm ci ${flags} --no-global --no-dry-run`, { cwd: root, stdio: 'inherit' });
}
