// The product C = Xᵀ Y that both main shaders are made of. X and Y are read in quads, four adjacent entries of a row.
//
// A pipeline joins three files: this one; a task (gram.wgsl or congruence.wgsl), which says where X, Y and C lie;
// and a variant (product-registers.wgsl or product-tiled.wgsl), which does the sums. A task defines
//   ACROSS, DOWN            the shape of a workgroup, whose 64 invocations each make 8 × 8 entries of C
//   locate(group)           the workgroup's Tile
//   leftRow, rightRow       where row k of X, or of Y, starts
//   leftQuad, rightQuad     the quad at an index
//   firstNonzero(quad)      the first row in which a quad of X is not known to be zero
//   wanted, store           whether 8 × 8 entries are needed, and what to do with 4 × 4 of them

struct Tile {
  // The workgroup's first quad of X (y) and of Y (x), and how many quads their rows have.
  corner: vec2u,
  quads: vec2u,
  // The sum runs over the rows begin ≤ k < end.
  begin: u32,
  end: u32,
}

// Each matrix holds four rows of C, one quad of each.
struct Sums {
  topLeft: mat4x4f,
  topRight: mat4x4f,
  bottomLeft: mat4x4f,
  bottomRight: mat4x4f,
}

fn outer(x: vec4f, y: vec4f) -> mat4x4f {
  return mat4x4f(x.x * y, x.y * y, x.z * y, x.w * y);
}

fn accumulate(sums: ptr<function, Sums>, top: vec4f, bottom: vec4f, left: vec4f, right: vec4f) {
  (*sums).topLeft += outer(top, left);
  (*sums).topRight += outer(top, right);
  (*sums).bottomLeft += outer(bottom, left);
  (*sums).bottomRight += outer(bottom, right);
}

fn storeInside(tile: Tile, at: vec2u, values: mat4x4f) {
  if (all(at < tile.quads)) {
    store(at, values);
  }
}

// The right-hand quads lie `gap` after the left-hand ones.
fn storeSums(tile: Tile, at: vec2u, gap: u32, sums: Sums) {
  storeInside(tile, at, sums.topLeft);
  storeInside(tile, at + vec2u(gap, 0), sums.topRight);
  storeInside(tile, at + vec2u(0, 1), sums.bottomLeft);
  storeInside(tile, at + vec2u(gap, 1), sums.bottomRight);
}
