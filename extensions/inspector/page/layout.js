/* global self */
// A worker, so that the page answers while a large graph is laid out.
import { Graph, layout } from './dagre.js';

self.onmessage = ({ data: { nodes, edges } }) => {
  const graph = new Graph().setGraph({
    rankdir: 'LR',
    nodesep: 18,
    edgesep: 10,
    ranksep: nodes.length > 60 ? 140 : 60,
    ranker: nodes.length > 60 ? 'tight-tree' : 'network-simplex',
  });
  nodes.forEach((size, index) => graph.setNode(String(index), size));
  for (const { from, to } of edges) graph.setEdge(String(from), String(to), {});
  layout(graph);

  // Boxes fill their column, and arrows cross a column level and bend only between two, so none runs under a box.
  const boxes = nodes.map((_, index) => graph.node(String(index)));
  const columns = new Map();
  for (const { x, width } of boxes) columns.set(x, Math.max(width, columns.get(x) ?? 0));
  const across = ({ x, y }, sign) => [-sign, sign].map((side) => ({ x: x + (side * columns.get(x)) / 2, y }));
  const pathOf = ({ from, to }) => {
    const bends = graph
      .edge(String(from), String(to))
      .points.slice(1, -1)
      .filter(({ x }) => columns.has(x));
    const sign = boxes[to].x < boxes[from].x ? -1 : 1;
    return [boxes[from], ...bends, boxes[to]].flatMap((point) => across(point, sign)).slice(1, -1);
  };
  const { width, height } = graph.graph();
  self.postMessage({
    width,
    height,
    nodes: boxes.map((box) => ({ ...box, width: columns.get(box.x) })),
    paths: edges.map(pathOf),
  });
};
