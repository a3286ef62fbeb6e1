// The instructor's drawer: boards, faults, seals, working by hand, trains and the log.

import { button, byId, html, rebuild } from "./dom.js";
import { line, shown, take } from "./line.js";

const MOST_LOG_LINES = 300;
const TRAIN_STEPS = ["shunt", "set-back", "stable", "leave-wagons", "fetch-wagons", "drop-banker"];

const stepButton = (text, step) => button(text, () => take(step), { "aria-label": step });
const row = (name, ...controls) => html("li", {}, html("code", {}, name), html("span", {}, controls));
const heading = (text, dansk) => html("h3", {}, text, dansk && [" · ", html("i", { lang: "da" }, dansk)]);

export function makeDrawer(posts, first) {
  const drawer = byId("drawer");
  const opener = byId("open-drawer");
  const [connections, trains, ofPost] = [html("ul", { class: "rows" }), html("ul", { class: "rows" }), html("div")];
  const log = html("ol", { class: "log", role: "log", tabindex: 0, "aria-label": "Log", "aria-live": "off" });
  const picker = html("select", { "aria-label": "Post" }, posts.map((post) => html("option", { value: post.id }, post.name)));
  let shows = [];
  const show = () => {
    if (drawer.hidden) return;
    shows.forEach((each) => each());
    rebuild(connections, line.connections, () => listConnections());
    const running = Object.values(line.posts).flatMap((post) => Object.values(post.instruments).flatMap((each) => each.trains));
    const listed = running.slice(0, 30).map(({ number, tail }) => ({ number, tail }));
    rebuild(trains, listed, () => (listed.length ? listed.map(trainRow) : html("li", {}, "No train is on the line.")));
  };
  const pick = () => {
    shows = [];
    ofPost.replaceChildren(...postControls(line.byId.get(picker.value), shows));
    show();
  };
  const toggle = () => {
    drawer.hidden = !drawer.hidden;
    opener.setAttribute("aria-expanded", !drawer.hidden);
    (drawer.hidden ? opener : picker).focus({ preventScroll: true });
    show();
  };
  picker.value = first.id;
  picker.addEventListener("change", pick);
  opener.addEventListener("click", toggle);
  drawer.addEventListener("keydown", (event) => event.key === "Escape" && toggle());
  drawer.replaceChildren(
    html("div", { class: "head" }, html("h2", {}, "Instructor"), picker, button("Close", toggle)),
    heading("Log"), log, typedStep(), heading("Boards and neighbours"), connections, heading("Trains", "Tog"), trains, ofPost,
  );
  pick();
  return (message) => {
    if (message.layout) log.replaceChildren();
    log.prepend(...message.log.map(logLine).reverse());
    while (log.children.length > MOST_LOG_LINES) log.lastChild.remove();
    show();
  };
}

function logLine({ time, kind, text }) {
  const prefix = ["refusal", "breach", "trouble"].includes(kind) ? `${kind}: ` : "";
  return html("li", { class: kind }, html("time", {}, new Date(time * 1000).toLocaleTimeString("en-GB")), ` ${prefix}${text}`);
}

function listConnections() {
  if (!line.connections.length) return html("li", {}, "Nothing is wired.");
  return line.connections.map(({ name, kind, trouble }) =>
    html("li", { class: trouble ? "trouble" : "" }, html("code", {}, `${name} (${kind})`), trouble ? `lost: ${trouble}` : "in order"),
  );
}

function typedStep() {
  const input = html("input", { "aria-label": "Any step", placeholder: "Any step, such as: ring a b query", autocapitalize: "off" });
  const onsubmit = async (event) => {
    event.preventDefault();
    if (await take(input.value)) input.value = "";
  };
  return html("form", { onsubmit }, input, html("button", {}, "Take"));
}

function trainRow({ number, tail }) {
  return row(number, [...TRAIN_STEPS, tail ? "lose-tail" : "fit-tail"].map((verb) => stepButton(verb.replace("-", " "), `${verb} ${number}`)));
}

function tick(text, indication, on, off, part, shows) {
  const input = html("input", { type: "checkbox", "aria-label": `${on} ${part}` });
  let known;
  const isSet = () => ["on", "cut"].includes(shown(indication));
  input.addEventListener("change", async () => {
    if (!(await take(`${input.checked ? on : off} ${part}`))) input.checked = isSet();
  });
  shows.push(() => known !== isSet() && (input.checked = known = isSet()));
  return html("label", {}, input, text);
}

function byHand({ name, fields, levers, fittings }) {
  const pliers = ["take", "hand-over", "return"].map((verb) => stepButton(verb.replace("-", " "), `${verb}-pliers ${name}.pliers`));
  return [
    fields.map((field) => row(`${field.name}.field`, stepButton("deblock", `hand-deblock ${field.name}`), stepButton("block", `hand-block ${field.name}`))),
    fittings.key_lock && row(`${name}.key_lock`, stepButton("release", `hand-release ${name}`)),
    fittings.route_lock && row(`${name}.route_lock`, stepButton("release", `hand-release ${name}.route_lock`)),
    fittings.pliers && row(`${name}.pliers`, pliers),
    row(`${name}.lever`, stepButton("nudge", `nudge ${levers[0]}`), stepButton("order a dummy signal", `order-dummy ${name}`)),
  ];
}

function postControls(post, shows) {
  const list = (rows) => html("ul", { class: "rows" }, rows);
  return [
    heading("Seals", "Plomber"),
    list(post.seals.map(({ part, indication }) => row(part, stepButton("order", `order ${part}`), tick("cut", indication, "cut-seal", "seal", part, shows)))),
    heading("By hand", "Kunstige indgreb"),
    list(post.instruments.flatMap(byHand)),
    heading("Faults", "Fejl"),
    list(post.faults.map(({ part, indication }) => row(part, tick("at fault", indication, "fault", "mend", part, shows)))),
  ];
}
