/* global document, EventSource, location */
const POINTS = 60;
const ROWS = 8;
const samples = [];
const cards = [...document.querySelectorAll('[data-figure]')];
const rows = document.querySelector('tbody');

function showState(text) {
  const state = document.querySelector('#state');
  state.textContent = state.dataset.state = text;
}

function drawCard(card) {
  const values = samples.map((sample) => sample[card.dataset.figure]);
  const top = Math.max(...values, 1) * 1.2;
  const points = values.map((value, index) => `${POINTS - values.length + index},${20 - (value / top) * 20}`);
  card.querySelector('.value').textContent = values.at(-1).toFixed(1);
  card.querySelector('polyline').setAttribute('points', points.join(' '));
}

function addRow(sample) {
  const row = rows.insertRow(0);
  row.dataset.at = sample.at;
  row.insertCell().textContent = new Date(sample.at).toLocaleTimeString();
  for (const card of cards) row.insertCell().textContent = sample[card.dataset.figure].toFixed(1);
  rows.rows[ROWS]?.remove();
}

// The browser reconnects by itself and sends the last id, so nothing here deals with gaps or repeats.
const source = new EventSource('/figures');
source.addEventListener('open', () => showState('Live'));
source.addEventListener('error', () => {
  // It gives up only when it is refused, as it is once the session is over.
  if (source.readyState === EventSource.CLOSED) location.assign('/login/');
  else showState('Reconnecting');
});
source.addEventListener('sample', ({ data }) => {
  if (samples.push(JSON.parse(data)) > POINTS) samples.shift();
  cards.forEach(drawCard);
  addRow(samples.at(-1));
});
