// Draws a tree, with its root at the bottom.

import { svg } from "../dom.js";
import { formatCount } from "../format.js";
import { shortened } from "./text.js";

const WIDTH = 280;
const MARGIN = 14;
// Beyond these numbers of leaves, the marks or the names would overlap.
const MOST_MARKED_LEAVES = 130;
const MOST_NAMED_LEAVES = 16;

/**
 * Replaces the container's content with a drawing that fills its width.
 * @param {Element} container
 * @param {{parents?: number[], names?: string[]}} tree
 * @param {string[]} lost The names of leaves to cross out.
 */
export function drawTree(container, tree, lost = []) {
  const parents = tree.parents ?? [];
  const { columns, generations, isLeaf, leaves, depth } = layOut(parents);
  const nameOf = (/** @type {number} */ node) => tree.names?.[node] ?? String(node);
  const stepX = Math.min((WIDTH - 2 * MARGIN) / Math.max(leaves - 1, 1), 56);
  const stepY = Math.min(190 / Math.max(depth, 1), 44);
  const named = leaves <= MOST_NAMED_LEAVES && stepY >= 20;
  const top = named ? MARGIN + 10 : MARGIN;
  const radius = Math.max(Math.min(0.36 * stepX, 0.3 * stepY, 6), 0.9);
  const x = (/** @type {number} */ node) => WIDTH / 2 + (columns[node] - (leaves - 1) / 2) * stepX;
  const y = (/** @type {number} */ node) => top + (depth - generations[node]) * stepY;
  const at = (/** @type {number} */ node) => `${x(node).toFixed(1)} ${y(node).toFixed(1)}`;

  const drawing = svg("svg", {
    class: "tree-drawing",
    viewBox: `0 0 ${WIDTH} ${top + depth * stepY + MARGIN}`,
    role: "img",
    "aria-label": `A tree. Nodes: ${formatCount(parents.length)}. Leaves: ${formatCount(leaves)}.`,
  });
  // In a huge tree, most links fall on one another.
  const links = new Set(
    parents.map((up, node) => (up < 0 ? "" : `M${at(up)}L${at(node)}`)),
  );
  const thickness = Math.min(Math.max(radius / 3.5, 0.4), 1.6);
  drawing.append(
    svg("path", {
      class: "link",
      d: [...links].join(""),
      "stroke-width": thickness,
    }),
  );

  const lostNames = new Set(lost);
  const marked = leaves <= MOST_MARKED_LEAVES && depth <= MOST_MARKED_LEAVES;
  parents.forEach((parent, node) => {
    const isLost = lostNames.has(nameOf(node));
    if (!marked && parent >= 0 && !isLost) return;
    const role = parent < 0 ? "root" : isLost ? "lost" : isLeaf[node] ? "leaf" : "inner";
    const mark = nodeMark(role, x(node), y(node), radius);
    mark.append(svg("title", {}, `${ROLES[role]} ${nameOf(node)}`));
    drawing.append(mark);
    if (named && isLeaf[node]) {
      const name = shortened(
        nameOf(node),
        Math.max(3, Math.floor(stepX / 5.5)),
      );
      drawing.append(
        svg("text", { x: x(node), y: y(node) - radius - 4 }, name),
      );
    }
  });
  container.replaceChildren(drawing);
}

const ROLES = {
  root: "Root",
  inner: "Node",
  leaf: "Leaf",
  lost: "Removed leaf",
};

/**
 * @param {keyof typeof ROLES} role
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
function nodeMark(role, x, y, radius) {
  if (role === "leaf") {
    return svg("circle", { class: role, cx: x, cy: y, r: radius });
  }
  if (role === "inner") {
    return svg("circle", { class: role, cx: x, cy: y, r: 0.75 * radius });
  }
  const side = 2 * Math.max(radius, 3.5);
  const [left, top] = [x - side / 2, y - side / 2];
  if (role === "root") {
    return svg("rect", {
      class: role,
      x: left,
      y: top,
      width: side,
      height: side,
    });
  }
  return svg("path", {
    class: role,
    d: `M${left} ${top}l${side} ${side}m0 ${-side}l${-side} ${side}`,
  });
}

/**
 * Leaves are one column apart, and a parent is centred on its children.
 * @param {number[]} parents
 */
function layOut(parents) {
  const children = parents.map(() => /** @type {number[]} */ ([]));
  parents.forEach((parent, node) => {
    children[parent]?.push(node);
  });
  const columns = new Float64Array(parents.length);
  const generations = new Int32Array(parents.length);
  const order = [];
  let [leaves, depth] = [0, 0];
  const stack = parents.includes(-1) ? [parents.indexOf(-1)] : [];
  for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
    order.push(node);
    depth = Math.max(depth, generations[node]);
    if (children[node].length === 0) columns[node] = leaves++;
    for (const child of [...children[node]].reverse()) {
      generations[child] = generations[node] + 1;
      stack.push(child);
    }
  }
  for (const node of order.reverse()) {
    const own = children[node];
    if (own.length > 0) {
      columns[node] = (columns[own[0]] + columns[own[own.length - 1]]) / 2;
    }
  }
  return {
    columns,
    generations,
    isLeaf: children.map((own) => own.length === 0),
    leaves,
    depth,
  };
}
