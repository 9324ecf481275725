/* global document */

// Children are appended as nodes or as text. Nothing on this page is parsed as markup.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export const find = (selector) => document.querySelector(selector);

export const muted = (text) => html('span', { class: 'muted' }, text);

export const tag = (text, kind = '') => html('span', { class: `tag ${kind}` }, text);

export const method = (name) => html('span', { class: 'method', 'data-method': name }, name);

export const count = (number, noun) => `${number} ${noun}${number === 1 ? '' : 's'}`;

/** A click anywhere on the page selects the module of the nearest `data-module`. */
export const moduleLink = (module) =>
  module && html('button', { class: 'link', 'data-module': module.key }, module.label);
