// The results: a small JSON index, and arrays that are unpacked on first use (see packing.py).

const DATA = JSON.parse($("data").textContent);
const MISSING = -(2 ** 31);
const KEPT_BLOCKS = 240;

class Grid {
  constructor(values, shape) {
    this.values = values;
    this.shape = shape;
  }

  // With fewer indices than axes, the values under them.
  at(...indices) {
    let size = this.values.length;
    let start = 0;
    indices.forEach((index, axis) => {
      size /= this.shape[axis];
      start += index * size;
    });
    return indices.length === this.shape.length
      ? this.values[start]
      : this.values.subarray(start, start + size);
  }
}

async function unpack([axes, decimals, differences, encoded]) {
  const text = atob(encoded);
  const packed = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());

  if (axes === "text") return new TextDecoder().decode(planes);

  const shape = axes.split(",").map(Number);
  const values = new Float64Array(shape.reduce((a, b) => a * b));
  const scale = 10 ** decimals;
  let whole = 0;
  for (let index = 0; index < values.length; index++) {
    let code = 0;
    for (let at = index, shift = 0; at < planes.length; at += values.length, shift += 8)
      code |= planes[at] << shift;
    whole = ((differences ? whole : 0) + ((code >>> 1) ^ -(code & 1))) | 0;
    values[index] = whole === MISSING ? NaN : whole / scale;
  }
  return new Grid(values, shape);
}

const unpacked = new Map();

// A nest of block numbers as the same nest of grids.
async function load(nest, blocks = DATA.blocks) {
  if (typeof nest !== "number") {
    const entries = Object.entries(nest).map(async ([key, value]) => [key, await load(value, blocks)]);
    return Object.fromEntries(await Promise.all(entries));
  }
  const block = blocks[nest];
  const grid = unpacked.get(block) ?? unpack(block);
  unpacked.delete(block);
  unpacked.set(block, grid);
  if (unpacked.size > KEPT_BLOCKS) unpacked.delete(unpacked.keys().next().value);
  return grid;
}
