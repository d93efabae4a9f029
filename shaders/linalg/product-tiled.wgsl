// The variant of product.wgsl that stages its operands in workgroup memory, DEPTH rows at a time, for 8 × 8 entries
// an invocation. Adjacent invocations touch adjacent quads, so loads coalesce and banks do not conflict.

// Two quads, half a tile apart.
alias Strip = mat2x4f;

const DEPTH = 8u;

var<workgroup> stagedLeft: array<vec4f, DEPTH * 2 * DOWN>;
var<workgroup> stagedRight: array<vec4f, DEPTH * 2 * ACROSS>;

// Eight invocations fetch each of the rows from `first` on. Rows past the end of the sum count as zeros.
fn stage(tile: Tile, first: u32, invocation: u32) {
  let row = invocation / 8;
  let lane = invocation % 8;
  let k = min(first + row, tile.end - 1);
  let inside = first + row < tile.end;
  let x = leftRow(k);
  let y = rightRow(k);
  for (var i = 0u; i < DOWN / 4; i++) {
    let quad = 8 * i + lane;
    let value = leftQuad(x + min(tile.corner.y + quad, tile.quads.y - 1));
    stagedLeft[row * 2 * DOWN + quad] = select(vec4f(), value, inside);
  }
  for (var i = 0u; i < ACROSS / 4; i++) {
    let quad = 8 * i + lane;
    stagedRight[row * 2 * ACROSS + quad] = rightQuad(y + min(tile.corner.x + quad, tile.quads.x - 1));
  }
}

fn addRow(sums: ptr<function, Sums>, row: u32, local: vec2u) {
  let x = row * 2 * DOWN + 2 * local.y;
  let y = row * 2 * ACROSS + local.x;
  accumulate(sums, stagedLeft[x], stagedLeft[x + 1], Strip(stagedRight[y], stagedRight[y + ACROSS]));
}

fn storeStrip(tile: Tile, place: Place, quad: u32, strip: Strip) {
  storeQuad(tile, place, quad, strip[0]);
  storeQuad(tile, place, quad + ACROSS, strip[1]);
}

@compute @workgroup_size(ACROSS, DOWN)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let tile = locate(group);
  var sums: Sums;
  for (var k = tile.begin; k < tile.end; k += DEPTH) {
    stage(tile, k, local.y * ACROSS + local.x);
    workgroupBarrier();
    addRow(&sums, 0, local.xy);
    addRow(&sums, 1, local.xy);
    addRow(&sums, 2, local.xy);
    addRow(&sums, 3, local.xy);
    addRow(&sums, 4, local.xy);
    addRow(&sums, 5, local.xy);
    addRow(&sums, 6, local.xy);
    addRow(&sums, 7, local.xy);
    workgroupBarrier();
  }
  storeSums(tile, tile.corner + vec2u(local.x, 2 * local.y), sums);
}
