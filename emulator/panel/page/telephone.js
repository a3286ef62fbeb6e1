// A post's telephone and its train register.

import { html, rebuild } from "./dom.js";
import { line, nameOf, postOf, take } from "./line.js";

const STATIONS = ["exit", "entry"];
const ALL = [...STATIONS, "signal"];

// What is said, the step with a blank for each thing to fill in, and at which instruments it is said.
const MESSAGES = [
  ["May the train leave?", "ask @ TRAIN", STATIONS],
  ["Line clear", "line-clear @ TRAIN", STATIONS],
  ["Train out", "report-out @ TRAIN", STATIONS],
  ["Train in", "report-in @ TRAIN", STATIONS],
  ["Withdraw the request or the out", "withdraw @ TRAIN", STATIONS],
  ["May it leave when the other is in?", "ask-after @ TRAIN OTHER", STATIONS],
  ["May it go part of the way and back?", "ask-part-way @ TRAIN", STATIONS],
  ["Train out, with a banking engine", "report-out @ TRAIN banked", STATIONS],
  ["Obstruction", "obstruction @ TEXT", ALL],
  ["Obstruction removed", "obstruction-removed @", ALL],
  ["The train has no tail signal", "no-tail @ TRAIN", ALL],
  ["The train is whole", "train-whole @ TRAIN", ALL],
  ["Station-distance working", "station-distance @", ["exit"]],
  ["Station-distance working ends", "end-station-distance @", ["exit"]],
  ["Single-line working on this track", "single-line @", ["exit"]],
  ["Single-line working ends", "end-single-line @", ["exit"]],
  ["May we take possession?", "ask-possession @", STATIONS],
  ["Possession granted", "grant-possession @", STATIONS],
  ["Possession given up", "give-up-possession @", STATIONS],
  ["Sign on for duty", "sign-on POST NAME", ALL],
];
const BLANKS = { TRAIN: "Train", OTHER: "Other train", TEXT: "What it is", NAME: "Signature" };
const ONE_WORD = { pattern: "\\s*\\S+\\s*", title: "The train's number alone, such as 101" };
const STAGES = { asked: "asked for", clear: "has line clear", out: "is out" };

export function telephone(post, shows) {
  const book = html("ul", { class: "book" });
  const register = html("div", { class: "register", tabindex: 0, role: "region", "aria-label": `Train register of ${post.name}` });
  const element = html("details", { class: "telephone" },
    html("summary", {}, "Telephone and train register · ", html("i", { lang: "sv" }, "Tåganmälan")), book, form(post), register,
  );
  let fetching = false, again = false;
  const fetchRegister = async () => {
    again = fetching;
    if (fetching || !element.open) return;
    fetching = true;
    const page = await fetch(`api/register?post=${encodeURIComponent(post.id)}`).then((answer) => answer.json(), () => ({}));
    if (page.rows) rebuild(register, page.rows, () => table(page));
    setTimeout(() => ((fetching = false), again && fetchRegister()), 300);
  };
  element.addEventListener("toggle", fetchRegister);
  shows.push(fetchRegister, () => {
    const open = post.instruments.flatMap(({ name, track }) =>
      line.posts[post.id].instruments[name].moves.map((move) => `${move.train} from ${nameOf(postOf(move.origin))}, ${track} track: ${STAGES[move.stage]}`),
    );
    rebuild(book, open, () => open.map((text) => html("li", {}, text)));
  });
  return element;
}

function form(post) {
  const track = html("select", { "aria-label": "Track" }, post.instruments.map((each, at) => html("option", { value: at }, `${each.track} ${each.kind}`)));
  const message = html("select", { "aria-label": "Message" });
  const blanks = Object.entries(BLANKS).map(([blank, name]) => [blank, html("input", { "aria-label": name, placeholder: name, size: 9, maxlength: 200, required: blank !== "TEXT", ...(name.endsWith("rain") && ONE_WORD) })]);
  const instrument = () => post.instruments[track.value];
  const showBlanks = () => blanks.forEach(([blank, input]) => (input.hidden = input.disabled = !message.value.includes(blank)));
  const listMessages = () => {
    const fitting = MESSAGES.filter(([, , kinds]) => kinds.includes(instrument().kind));
    message.replaceChildren(...fitting.map(([said, step]) => html("option", { value: step }, `${said} (${step.split(" ")[0]})`)));
    showBlanks();
  };
  track.addEventListener("change", listMessages);
  message.addEventListener("change", showBlanks);
  listMessages();
  const onsubmit = (event) => {
    event.preventDefault();
    const filled = new Map([["@", instrument().name], ["POST", post.id], ...blanks.map(([blank, input]) => [blank, input.value.replaceAll("#", "no. ")])]);
    take(message.value.split(" ").map((word) => filled.get(word) ?? word).join(" "));
  };
  return html("form", { onsubmit }, track, message, blanks.map(([, input]) => input), html("button", {}, "Say it"));
}

function table({ headings, rows }) {
  if (!rows.length) return html("p", {}, "The register is empty. Messages fill it.");
  const row = (tag, cells) => html("tr", {}, cells.slice(1).map((cell) => html(tag, {}, cell)));
  return html("table", {}, html("thead", {}, row("th", headings)), html("tbody", {}, rows.toReversed().map((cells) => row("td", cells))));
}
