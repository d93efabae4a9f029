// Joined to the shaders that give each invocation one item of a list. A dispatch has at most 65,535 workgroups a
// dimension, so long lists fold into a second one.

const GROUP_SIZE = 64u;

fn itemOf(invocation: vec3u, groups: vec3u) -> u32 {
  return invocation.y * groups.x * GROUP_SIZE + invocation.x;
}
