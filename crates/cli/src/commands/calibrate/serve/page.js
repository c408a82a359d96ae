"use strict";
// Text from the pool only ever goes into textContent, so it stays text.
const byId = (id) => document.getElementById(id);
const withToken = (path) => path + location.search;
const NAMES = { target: "target", nontarget: "non-target", skip: "skipped" };
let view = null;
let busy = false;

function tell(text, isError) {
  byId("message").textContent = text;
  byId("message").className = isError ? "error" : "";
}

async function request(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(withToken(path), body ? post : {}).catch(() => {
    throw new Error("oddball does not respond, so this may not be saved. Start it again and open its new address.");
  });
  if (!response.ok) throw new Error(await response.text());
  view = await response.json();
  render();
}

// One request at a time: a key pressed meanwhile would answer a query that nobody has seen.
async function send(path, body, success) {
  if (busy) return;
  busy = true;
  try {
    await request(path, body);
    tell(success, false);
  } catch (error) {
    tell(error.message, true);
    if (body) await request("/api/state").catch(() => {});
  }
  busy = false;
}

function answer({ epoch, name }, reply) {
  send("/api/answer", { epoch, reply }, `Saved ${name} as ${NAMES[reply]}.`);
}

function render() {
  const { status, query } = view;
  byId("subject").textContent = status.subject;
  const usesItems = status.items !== null;
  byId("answered").textContent = usesItems
    ? `${status.answered_items} of ${status.items} items`
    : `${status.answered} of ${status.epochs}`;
  byId("skipped").textContent = status.skipped_items ?? status.skipped;
  byId("estimate").textContent = view.estimate ?? "none";
  byId("findings").hidden = view.findings.length === 0;
  byId("findings").replaceChildren(...view.findings.map((text) => Object.assign(document.createElement("li"), { textContent: text })));
  byId("round").max = view.batch;
  byId("round").value = view.batch - status.open_queries;
  byId("advice").textContent = status.advice;
  byId("query").hidden = !query;
  byId("done").hidden = Boolean(query);
  for (const reply of Object.keys(NAMES)) byId(reply).disabled = !query;
  byId("undo").disabled = !view.can_undo;
  if (query) renderQuery(query);
  byId("history").hidden = view.recent.length === 0;
  byId("about").textContent = usesItems ? "Item" : view.recent[0]?.marker === null ? "" : "Marker";
  byId("recent").replaceChildren(...view.recent.map(historyRow));
}

// Fills a cell of the query's table, or hides its row if there is nothing to show.
function fill(id, text) {
  byId(id).textContent = text ?? "";
  byId(id).parentElement.hidden = !byId(id).textContent;
}

function renderQuery(query) {
  byId("question").textContent = query.item ? `Was “${query.item}” a target?` : "Was this stimulus a target?";
  fill("choice", query.choice);
  fill("showings", query.showings > 1 ? `${query.showings} times. Your answer labels them all.` : null);
  fill("epoch", query.epoch);
  fill("recording", query.recording);
  fill("onset", `${query.onset.toFixed(3)} s`);
  fill("marker", query.marker);
  fill("file", query.stim_file && !query.has_image ? `${query.stim_file} (no such image in the stimulus folder)` : query.stim_file);
  // A fresh element, so that the last stimulus never shows beside this query.
  const image = Object.assign(new Image(), { id: "image", alt: "The stimulus", hidden: !query.has_image });
  if (query.has_image) image.src = withToken(`/stimulus/${query.epoch}`);
  byId("image").replaceWith(image);
  drawWaveform(query.waveform_uv);
}

function historyRow(item) {
  const row = document.createElement("tr");
  const about = [item.choice, item.item].filter(Boolean).join(": ") || (item.marker ?? "");
  for (const text of [item.epoch, `${item.onset.toFixed(1)} s`, about, NAMES[item.label]]) {
    row.insertCell().textContent = text;
  }
  const other = item.label === "target" ? "nontarget" : "target";
  const button = Object.assign(document.createElement("button"), { className: "quiet", textContent: `Make ${NAMES[other]}` });
  button.addEventListener("click", () => answer(item, other));
  row.insertCell().append(button);
  return row;
}

// The smallest of 1, 2 and 5 times a power of ten that is at least `value`.
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((step) => Number((step * power).toPrecision(1))).find((step) => step >= value);
}

function drawWaveform(traces) {
  const svg = byId("waveform");
  const add = (name, attributes, text) => {
    const element = document.createElementNS(svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    if (text !== undefined) element.textContent = text;
    svg.append(element);
  };
  const [left, right, lane] = [48, 410, Math.max(13, Math.min(60, 300 / traces.length))];
  const bottom = lane * (traces.length + 1);
  const [first, last] = [view.times_s[0], view.times_s.at(-1)];
  const x = (time) => left + ((right - left) * (time - first)) / (last - first);
  const peaks = traces.map((trace) => Math.max(...trace.map(Math.abs))).sort((a, b) => a - b);
  const laneUv = roundUp(1.5 * peaks[Math.floor(peaks.length / 2)] || 1);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 470 ${bottom + 32}`);
  const step = roundUp((last - first) / 7);
  for (let tick = Math.ceil(first / step); tick * step <= last; tick++) {
    add("line", { x1: x(tick * step), x2: x(tick * step), y1: 0, y2: bottom });
    add("text", { x: x(tick * step), y: bottom + 13, "text-anchor": "middle" }, Math.round(1000 * tick * step));
  }
  add("text", { x: (left + right) / 2, y: bottom + 28, "text-anchor": "middle" }, "Time from the stimulus (ms)");
  traces.forEach((trace, channel) => {
    const zero = lane * (channel + 1);
    add("text", { x: left - 6, y: zero + 4, "text-anchor": "end" }, view.channels[channel]);
    add("polyline", { points: trace.map((uv, t) => `${x(view.times_s[t])},${zero - (lane * uv) / laneUv}`).join(" ") });
  });
  add("line", { class: "scale", x1: right + 8, x2: right + 8, y1: bottom - lane, y2: bottom });
  add("text", { x: right + 13, y: bottom - lane / 2 + 4 }, `${laneUv} µV`);
}

for (const reply of Object.keys(NAMES)) byId(reply).addEventListener("click", () => answer(view.query, reply));
byId("undo").addEventListener("click", () => send("/api/undo", { revision: view.revision }, "Took back the last answer."));
document.addEventListener("keydown", (event) => {
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey || !view) return;
  const buttons = [...document.querySelectorAll("nav button")];
  buttons.find((button) => button.dataset.key === event.key.toLowerCase())?.click();
});
send("/api/state", undefined, "");
