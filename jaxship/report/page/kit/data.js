// The results: a small JSON index, and arrays that are unpacked on first use (see packing.py).

import { $ } from "./dom.js";

/** @type {PageData} */
export const DATA = JSON.parse($("data").textContent);
const KEPT_BLOCKS = 400;

export class Grid {
  /** @param {Float64Array} values @param {number[]} shape */
  constructor(values, shape) {
    this.values = values;
    this.shape = shape;
  }

  /** The values under these first indices. @param {number[]} indices */
  under(...indices) {
    let [start, size] = [0, this.values.length];
    for (const [axis, index] of indices.entries()) {
      size /= this.shape[axis];
      start += index * size;
    }
    return this.values.subarray(start, start + size);
  }

  /** Of a grid with one or two axes. @param {number} first */
  at(first, second = 0) {
    return this.values[first * (this.shape[1] ?? 1) + second];
  }
}

/** @param {Block} block */
export async function unpack([axes, scale, differences, missing, encoded]) {
  const text = atob(encoded);
  const packed = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) packed[index] = text.charCodeAt(index);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());

  if (axes === "text") return new TextDecoder().decode(planes);

  const shape = axes.split(",").map(Number);
  const values = new Float64Array(shape.reduce((a, b) => a * b));
  for (let start = values.length, unit = 128; start < planes.length; start += values.length, unit *= 256)
    addPlane(values, planes.subarray(start), unit);
  finish(values, planes, scale, differences, missing ?? Number.NaN);
  return new Grid(values, shape);
}

/** By arithmetic, as the numbers may be too long for JavaScript's operations on bits. @param {Float64Array} values @param {Uint8Array} plane @param {number} unit */
function addPlane(values, plane, unit) {
  for (let index = 0; index < values.length; index++) if (plane[index]) values[index] += plane[index] * unit;
}

/**
 * Adds the lowest bytes, whose lowest bit is the sign.
 * @param {Float64Array} values @param {Uint8Array} lowest @param {number} scale @param {boolean} differences @param {number} missing
 */
function finish(values, lowest, scale, differences, missing) {
  const kept = Number(differences);
  for (let index = 0, whole = 0; index < values.length; index++) {
    const sign = lowest[index] & 1;
    whole = kept * whole + (1 - 2 * sign) * (values[index] + (lowest[index] >> 1) + sign);
    values[index] = whole === missing ? Number.NaN : whole / scale + 0;
  }
}

/** @type {Map<Block, Promise<Grid | string>>} */
const unpacked = new Map();

/** @param {Block} block */
function recalled(block) {
  const grid = unpacked.get(block) ?? unpack(block);
  unpacked.delete(block);
  unpacked.set(block, grid);
  const [oldest] = unpacked.keys();
  if (unpacked.size > KEPT_BLOCKS) unpacked.delete(oldest);
  return grid;
}

/** A nest of block numbers as the same nest of grids. @param {number | object} nest @returns {Promise<any>} */
export async function load(nest) {
  if (typeof nest === "number") return recalled(DATA.blocks[nest]);
  const entries = Object.entries(nest).map(async ([key, value]) => [key, await load(value)]);
  return Object.fromEntries(await Promise.all(entries));
}

/** For the what-if page. @param {Partial<PageData>} answer */
export function replaceAnswer(answer) {
  Object.assign(DATA, answer);
  unpacked.clear();
}
