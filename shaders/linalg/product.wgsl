// The product C = Xᵀ Y that the main shaders are made of. X, Y and C are handled in quads, four adjacent entries of
// a row. An invocation keeps a strip of C in registers, from each of eight rows.
//
// A pipeline joins three files: this one, a task and a variant.
//
// The task (such as gram.wgsl) says where X, Y and C lie. It defines
//   ACROSS, DOWN            a workgroup's tile of C, in units of eight entries; their product is 64
//   locate(group)           the workgroup's Tile
//   wanted(at)              whether the strips that start at these quads of Y and X are needed
//   firstNonzero(quad)      the first row in which a quad of X is not known to be zero
//   leftRow, rightRow       where row k of X, or of Y, starts
//   leftQuad, rightQuad     the quad at an index
//   resultRow(i)            the Place of row i of C
//   store(index, quad)      what to do with a quad of C
//
// The variant (product-registers.wgsl or product-tiled.wgsl) does the sums. It defines Strip, storeStrip and main.

struct Tile {
  // The workgroup's first quad of Y (x) and of X (y), and how many quads their rows have.
  corner: vec2u,
  quads: vec2u,
  // The sum runs over the rows begin ≤ k < end.
  begin: u32,
  end: u32,
}

// A row of C starts at `start`, and is stored times `weight`, unless that is zero.
struct Place {
  start: u32,
  weight: f32,
}

// Every index into this is a constant, so that it stays in registers.
alias Sums = array<Strip, 8>;

fn accumulate(sums: ptr<function, Sums>, top: vec4f, bottom: vec4f, strip: Strip) {
  (*sums)[0] += top.x * strip;
  (*sums)[1] += top.y * strip;
  (*sums)[2] += top.z * strip;
  (*sums)[3] += top.w * strip;
  (*sums)[4] += bottom.x * strip;
  (*sums)[5] += bottom.y * strip;
  (*sums)[6] += bottom.z * strip;
  (*sums)[7] += bottom.w * strip;
}

fn storeQuad(tile: Tile, place: Place, quad: u32, value: vec4f) {
  if (place.weight != 0 && quad < tile.quads.x) {
    store(place.start + quad, place.weight * value);
  }
}

fn storeSums(tile: Tile, at: vec2u, sums: Sums) {
  let row = 4 * at.y;
  storeStrip(tile, resultRow(row), at.x, sums[0]);
  storeStrip(tile, resultRow(row + 1), at.x, sums[1]);
  storeStrip(tile, resultRow(row + 2), at.x, sums[2]);
  storeStrip(tile, resultRow(row + 3), at.x, sums[3]);
  storeStrip(tile, resultRow(row + 4), at.x, sums[4]);
  storeStrip(tile, resultRow(row + 5), at.x, sums[5]);
  storeStrip(tile, resultRow(row + 6), at.x, sums[6]);
  storeStrip(tile, resultRow(row + 7), at.x, sums[7]);
}
