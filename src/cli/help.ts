const EXIT_CODES = `Exit codes: 0 for optimal, optimal-value or a certificate of infeasibility, 1 for
any other status, 2 for bad usage, bad input or a refusal.`;

const SOLVE_OPTIONS = `  --backend B          auto (default), webgpu or cpu
  --method M           auto (default), predictor-corrector, long-step, admm or
                       burer-monteiro; with --start, --theta, --gamma or
                       --precision, auto means predictor-corrector
  --tolerance X        bound on all six DIMACS errors (default 1e-7)
  --max-iterations N   for each method tried (default 200, or 500 for long-step)
  --time-limit S       stop after S seconds, with the best point so far
  --theta X            between 0 and 1; smaller widens the neighborhood (default 0.3)
  --gamma X            long-step target, below 1 and at most 2 theta (default 0.5)
  --precision P        auto (default), f32, split, f64 or double-double
  --threads N          the most threads to use (default one a core)
  --gpu-memory SIZE    the most to hold on the GPU: bytes, or a size like 512M or 4G
  --start FILE         start from this solution file
  -o, --solution OUT   write the solution, in CSDP's format
  --json               print the result as one JSON object
  --with-solution      with --json: include X, y and Z
  -q, --quiet          print no iteration log`;

export const HELP = `longstep solves semidefinite programs, on the CPU or with WebGPU.

Usage:
  longstep solve FILE [options]   solve a problem
  longstep check FILE SOLUTION    measure a solution or a certificate
  longstep convert IN OUT         write a problem as SDPA or CBF
  longstep devices                list the WebGPU adapters
  longstep bench                  time the GPU against the CPU on this machine
  longstep COMMAND --help         describe a command
  longstep --version

A problem is an SDPA (sparse, dense or complex), CBF or SeDuMi MAT file, gzipped or not.
"-" stands for standard input or output.

Options of solve:
${SOLVE_OPTIONS}

${EXIT_CODES}`;

export const COMMAND_HELP: Record<string, string | undefined> = {
  solve: `Usage: longstep solve FILE [options]

Solves an SDPA, CBF or SeDuMi MAT file, gzipped or not; "-" is standard input.
The result goes to standard output, and the log and warnings to standard error.
Ctrl-C stops with the best point so far; a second one ends the process.

${SOLVE_OPTIONS}

${EXIT_CODES}`,

  check: `Usage: longstep check FILE SOLUTION [options]

Measures a solution file in CSDP's format, from any solver, on the problem's own
data: as an optimum by the six DIMACS errors, or as a certificate of infeasibility.
Where one point could mislead, it also solves the problem, and takes as long.

  --tolerance X   bound on all six errors (default 1e-7)
  --json          print the result as one JSON object

Exit codes: 0 if it is optimal or a certificate, 1 if not, 2 for bad usage or input.`,

  convert: `Usage: longstep convert IN OUT [--to FORMAT]

Writes a problem in the format that OUT's name ends in: .dat-s for SDPA sparse,
.dat-c for the same with complex values, or .cbf. A further .gz compresses it.
Any change of sign is told on standard error.

  --to FORMAT   sdpa, sdpa-complex or cbf, whatever OUT is named; needed for "-"`,

  devices: `Usage: longstep devices [--json]

Names the CPU's threads and kernels, and lists the WebGPU adapters, the one that
--backend webgpu would use first. If there is none, says how to get one.`,
};
