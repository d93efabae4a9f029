import { solveAll } from './solve-all.js';

console.log(JSON.stringify(await solveAll(process.argv[2])));
