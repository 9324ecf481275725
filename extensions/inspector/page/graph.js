/* global Worker */
import { count, find, svg } from './dom.js';

const READABLE_SCALE = 0.6;
const LONGEST_LABEL = 40;
const [canvas, scene, notice] = ['#graph', '#scene', '#notice'].map(find);
const camera = { x: 0, y: 0, scale: 1 };
let drawn = { width: 0, height: 0, nodes: [], edges: [] };
let signature, selectedKey, worker;
let isBusy = false;

/** Draws the modules. It lays them out again only if they, or the arrows between them, have changed. */
export function drawGraph(modules, root, selected) {
  const indexes = new Map(modules.map((module, index) => [module, index]));
  const edges = modules.flatMap((module, from) =>
    module.edges
      .filter((edge) => indexes.has(edge.module))
      .map((edge) => ({
        from,
        to: indexes.get(edge.module),
        mounts: edge.kind === 'append' || edge.path !== undefined || edge.guards.length > 0,
      })),
  );
  const nodes = modules.map((module) => ({
    key: module.key,
    label: module.label,
    summary: [
      module.routes.length > 0 && count(module.routes.length, 'route'),
      count(module.providers.length, 'provider'),
    ]
      .filter(Boolean)
      .join(' · '),
    kind: module === root ? 'root' : module.isFramework ? 'framework' : '',
  }));
  const isNewSelection = selectedKey !== selected?.key;
  selectedKey = selected?.key;
  const next = JSON.stringify([nodes, edges]);
  if (next !== signature) layOut(nodes, edges);
  else if (isNewSelection) reveal();
  signature = next;
  highlight();
}

function layOut(nodes, edges) {
  if (isBusy) worker.terminate();
  if (isBusy || !worker) worker = new Worker(new URL('layout.js', import.meta.url), { type: 'module' });
  isBusy = nodes.length > 0;
  notice.textContent = isBusy ? `Laying out ${count(nodes.length, 'module')}…` : 'No module matches.';
  if (!isBusy) return scene.replaceChildren();
  worker.onerror = () => (notice.textContent = 'The graph could not be laid out. Search to narrow it.');
  worker.onmessage = ({ data }) => {
    isBusy = false;
    notice.textContent = '';
    drawn = {
      ...data,
      nodes: nodes.map((node, index) => ({
        ...node,
        ...data.nodes[index],
        element: drawNode(node, data.nodes[index]),
      })),
      edges: edges.map((edge, index) => ({
        ends: [nodes[edge.from].key, nodes[edge.to].key],
        element: drawEdge(edge, data.paths[index]),
      })),
    };
    scene.replaceChildren(...[...drawn.edges, ...drawn.nodes].map(({ element }) => element));
    fit(READABLE_SCALE);
    reveal();
    highlight();
  };
  const widthOf = ({ label, summary }) =>
    24 + Math.max(Math.min(label.length, LONGEST_LABEL) * 7.9, summary.length * 6);
  worker.postMessage({ nodes: nodes.map((node) => ({ width: widthOf(node), height: 46 })), edges });
}

function drawNode({ key, label, summary, kind }, { x, y, width, height }) {
  return svg(
    'g',
    { class: `node ${kind}`, 'data-module': key, transform: `translate(${x - width / 2} ${y - height / 2})` },
    svg('title', {}, label),
    svg('rect', { width, height, rx: 7 }),
    svg(
      'text',
      { x: 12, y: 20, class: 'name' },
      label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label,
    ),
    svg('text', { x: 12, y: 36, class: 'summary' }, summary),
  );
}

function drawEdge({ mounts }, points) {
  const curves = points.slice(1).map(({ x, y }, index) => {
    const middle = (points[index].x + x) / 2;
    return `C${middle} ${points[index].y} ${middle} ${y} ${x} ${y}`;
  });
  return svg('path', {
    class: mounts ? 'edge' : 'edge lends',
    d: `M${points[0].x} ${points[0].y}${curves.join('')}`,
    'marker-end': 'url(#arrow)',
  });
}

function highlight() {
  const near = new Set([selectedKey]);
  for (const { ends, element } of drawn.edges) {
    if (element.classList.toggle('near', ends.includes(selectedKey))) ends.forEach((key) => near.add(key));
  }
  for (const { key, element } of drawn.nodes) {
    element.classList.toggle('selected', key === selectedKey);
    element.classList.toggle('near', near.has(key));
  }
  scene.classList.toggle(
    'has-selection',
    drawn.nodes.some(({ key }) => key === selectedKey),
  );
}

function move(change) {
  const { x, y, scale } = Object.assign(camera, change);
  scene.setAttribute('transform', `translate(${x} ${y}) scale(${scale})`);
}

function centre({ x, y }, scale) {
  move({ scale, x: canvas.clientWidth / 2 - x * scale, y: canvas.clientHeight / 2 - y * scale });
}

/** Shows the whole graph or, if that would take a scale below `least`, the part around the root. */
function fit(least = 0.01) {
  const whole = Math.min((canvas.clientWidth - 40) / drawn.width, (canvas.clientHeight - 40) / drawn.height, 1.15);
  const root = drawn.nodes.find(({ kind }) => kind === 'root');
  centre({ x: drawn.width / 2, y: whole < least && root ? root.y : drawn.height / 2 }, Math.max(whole, least));
  if (camera.x < 0) move({ x: 20 });
}

function reveal() {
  const node = drawn.nodes.find(({ key }) => key === selectedKey);
  if (!node) return;
  const [x, y] = [camera.x + node.x * camera.scale, camera.y + node.y * camera.scale];
  if (x < 0 || y < 0 || x > canvas.clientWidth || y > canvas.clientHeight)
    centre(node, Math.max(camera.scale, READABLE_SCALE));
}

function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  const scale = Math.min(Math.max(camera.scale * factor, 0.01), 3);
  const ratio = scale / camera.scale;
  move({ scale, x: x - (x - camera.x) * ratio, y: y - (y - camera.y) * ratio });
}

find('#fit').onclick = () => fit();
find('#zoom-in').onclick = () => zoom(1.3);
find('#zoom-out').onclick = () => zoom(1 / 1.3);
canvas.onpointermove = ({ buttons, movementX, movementY }) => {
  if (buttons === 1) move({ x: camera.x + movementX, y: camera.y + movementY });
};
canvas.onwheel = (event) => {
  event.preventDefault();
  const { left, top } = canvas.getBoundingClientRect();
  // A pinch arrives as a wheel event with the control key.
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 300), event.clientX - left, event.clientY - top);
  else move({ x: camera.x - event.deltaX, y: camera.y - event.deltaY });
};
