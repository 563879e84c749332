"use strict";

// Names and values reach the page only as text nodes and attribute values, never as markup.

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const tips = new WeakMap();

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// What many pictures would repeat is stored once, and known by its index.
const shared = (index) => content.shared[index];

const nameOf = (column) => content.columns[column].name;

const columnsByName = new Map(content.columns.map(({ name }, column) => [name, column]));
const alphabet = new Intl.Collator("en", { numeric: true });

const digits = (index) => Array.from(shared(index), (letter) => content.digits.indexOf(letter));

// Positions along a side, from 0 to 1 and a little beyond, come as two digits each.
function positions(index) {
  const [both, base] = [digits(index), content.digits.length];
  const numbers = Array.from({ length: both.length / 2 }, (_, at) => base * both[2 * at] + both[2 * at + 1]);
  return numbers.map((number) => (number - content.origin) / content.extent);
}

// The colour that lies this share of the way through the stops.
function blend(stops, share) {
  const place = clamp(share, 0, 1) * (stops.length - 1);
  const below = Math.min(Math.floor(place), stops.length - 2);
  return stops[below].map((level, part) => level + (place - below) * (stops[below + 1][part] - level));
}

const pen = document.createElement("canvas").getContext("2d");
pen.font = `12px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => pen.measureText(text).width;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function shape(tag, attributes = {}, ...children) {
  return fill(document.createElementNS(byId("cloud").namespaceURI, tag), attributes, children);
}

// A name that loses its middle when room is short: similar names usually differ at the end.
function nameLine(name) {
  const letters = Array.from(name);
  const split = letters.length - Math.min(12, letters.length >> 1);
  const parts = [letters.slice(0, split), letters.slice(split)];
  const spans = parts.map((part) => element("span", {}, part.join("")));
  return element("span", { class: "name", title: name }, ...spans);
}

function breakable(name) {
  return (name.match(/[^_]+_*|_+/g) ?? []).flatMap((part) => [part, element("wbr")]);
}

function pairNames(pair) {
  return [pair.x, pair.y].map((column) => element("span", { class: "full-name" }, ...breakable(nameOf(column))));
}

// A sentence, with these names picked out.
function marked(sentence, names) {
  const escaped = names.filter(Boolean).map((name) => name.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  const either = escaped.sort((a, b) => b.length - a.length).join("|");
  const [, claim, numbers] = sentence.match(/^(.*?)(\([^()]* rows\)\.)?$/);
  const parts = either ? claim.split(new RegExp(`(?<![\\w.,])(${either})(?![\\w%]|[.,]\\d)`)) : [claim];
  const nodes = parts.map((part, index) => (index % 2 ? element("strong", {}, ...breakable(part)) : part));
  return [...nodes, element("span", { class: "aside" }, numbers ?? "")];
}

// What a pair says: a finding's sentence, or else its names and its leading score.
function statement(pair) {
  const names = [pair.x, pair.y].map(nameOf);
  if (content.findings) return marked(pair.sentence, names);
  const measure = content.measures[content.rankBy];
  const group = content.grouped ? ` in ${pair.group}` : "";
  const score = `${measure.title} ${scoreText(pair.scores[content.rankBy], measure)}`;
  return marked(`${names.join(" with ")}${group} (${score}, ${whole(pair.n)} rows).`, names);
}

function button(className, onClick, ...children) {
  const node = element("button", { class: className }, ...children);
  node.addEventListener("click", onClick);
  return node;
}

// The first of these nodes and then, in an element of this tag, a button that brings out the rest.
function withRestFolded(nodes, shown, tag) {
  if (nodes.length <= shown + 1) return nodes;
  const rest = nodes.slice(shown);
  const unfold = () => {
    holder.replaceWith(...rest);
    if (rest[0].tabIndex < 0) rest[0].tabIndex = -1;
    rest[0].focus();
  };
  const holder = element(tag, {}, button("action", unfold, `and ${whole(rest.length)} more`));
  return [...nodes.slice(0, shown), holder];
}

function meter(share) {
  const bar = element("i");
  bar.style.width = `${100 * clamp(share, 0, 1)}%`;
  return element("span", { class: "meter" }, bar);
}

function fact([name, value]) {
  return element("div", {}, element("dt", {}, name), element("dd", {}, value));
}

// Gives `node` lines to show under the pointer. The first is their heading.
function withTip(node, lines) {
  tips.set(node, lines);
  return node;
}

function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines.map((line) => element("p", {}, line)));
  const below = event.clientY + 16 + tip.offsetHeight < window.innerHeight;
  tip.style.left = `${clamp(event.clientX + 12, 4, document.documentElement.clientWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${below ? event.clientY + 16 : event.clientY - 12 - tip.offsetHeight}px`;
}

function setUpTips() {
  for (const type of ["pointermove", "pointerdown", "keydown", "scroll"]) {
    document.addEventListener(type, (event) => showTip(event, event.clientX && tips.get(event.target)));
  }
}

function whole(number) {
  return number.toLocaleString("en-US");
}

function counted(count, noun) {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function scoreText(score, measure = {}) {
  if (score === null) return "–";
  if (measure.chance && score < 1e-6) return "< 0.000001";
  if (measure.chance && score < 0.001) return score.toFixed(6);
  if (Math.abs(score) >= 100) return whole(Math.round(score));
  if (measure.name === "evidence") return score.toFixed(1).replace("-", "−");
  return score.toFixed(3).replace(/^-(?=0\.000)/, "").replace("-", "−");
}

// Radio buttons, of which the first is chosen. `onChange` gets the chosen one's index.
function offerChoice(fieldset, labels, onChange) {
  labels.forEach((label, index) => {
    const input = element("input", { type: "radio", name: fieldset.id, autocomplete: "off" });
    input.checked = index === 0;
    input.addEventListener("change", () => onChange(index));
    fieldset.append(element("label", {}, input, element("span", {}, label)));
  });
}

function onWidthChange(node, redraw) {
  let width = node.clientWidth;
  window.addEventListener("resize", () => {
    if (node.clientWidth !== width) redraw();
    width = node.clientWidth;
  });
}
