// Where the rows of a lower triangle lie. It is cut into panels of 64 rows, and a row runs to the end of its panel's
// diagonal block. A buffer holds consecutive panels: a slab.

const PANEL = 64u;
const PANEL_QUADS = 16u;

fn panelStart(panel: u32) -> u32 {
  return PANEL * PANEL_QUADS * (panel * (panel + 1) / 2);
}

// In quads, within the slab that begins with the panel `firstPanel`.
fn rowStart(row: u32, firstPanel: u32) -> u32 {
  let panel = row / PANEL;
  return panelStart(panel) - panelStart(firstPanel) + (row % PANEL) * PANEL_QUADS * (panel + 1);
}
