// Finishes one panel's rows of L, where M = LᵀL and L is lower triangular. Factoring from the last row up makes each
// update a sum over whole rows, which are contiguous. The rows replace M's in f32, and stay in `finished` in full.
//
// A pipeline joins triangle.wgsl, this, one of the numbers-*.wgsl, and cholesky-corner.wgsl or cholesky-panel.wgsl.

struct Parameters {
  panel: u32,
  firstPanel: u32,
  // Rows from here on only pad the last panel.
  order: u32,
  // The quads in a row of `finished`, and the rows that it has from earlier panels of the band.
  stride: u32,
  done: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage, read_write> finished: array<Entries>;
@group(0) @binding(2) var<storage, read_write> matrix: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> highParts: array<vec4i>;

fn finishedAt(k: u32, quad: u32) -> u32 {
  return (p.done + k) * p.stride + quad;
}

fn matrixAt(k: u32, quad: u32) -> u32 {
  return rowStart(PANEL * p.panel + k, p.firstPanel) + quad;
}

fn finish(k: u32, quad: u32, entries: Entries) {
  finished[finishedAt(k, quad)] = entries;
  matrix[matrixAt(k, quad)] = values(entries);
}
