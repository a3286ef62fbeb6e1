// Puts the page together when the line first answers, and passes each change on.

import { makeCard } from "./card.js";
import { button, byId, html, rebuild, setText } from "./dom.js";
import { makeDrawer } from "./drawer.js";
import { chooseDrill, showLesson } from "./drills.js";
import { connect, explain, line, nameOf, now, onChange, plainly, take } from "./line.js";
import { muted, setMuted } from "./sound.js";
import { makeTrack } from "./track.js";

const address = new URL(location.href);
const cards = new Map();
let showTrack, showDrawer;

// The token is in a cookie by now, and should not stay on a museum's screen.
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

function postAlone() {
  const asked = address.searchParams.get("post");
  const post = line.layout.posts.find((each) => each.id === asked?.normalize().toLowerCase());
  if (asked && !post?.here) explain(post ? `${post.name} is worked on another computer` : `there is no post "${asked}"; this is the whole line`);
  return post?.here ? post : null;
}

function build() {
  const { layout } = line;
  const alone = postAlone();
  const here = layout.posts.filter((post) => post.here);
  const title = alone?.name || layout.name || "Block line";
  setText(byId("title"), title);
  document.title = `${title} · linieblok`;
  document.body.classList.toggle("alone", Boolean(alone) || here.length === 1);
  byId("whole").hidden = !alone && !line.drill;
  if (line.drill) setText(byId("whole"), "Leave the drill");
  byId("guide").hidden = Boolean(line.drill);
  for (const post of alone ? [alone] : here) cards.set(post.id, makeCard(post, alone));
  cards.get(line.drill?.post)?.element.classList.add("own");
  byId("posts").replaceChildren(...[...cards.values()].map((card) => card.element));
  drawWhenNear();
  const at = layout.posts.indexOf(alone);
  const drawTrack = () => {
    showTrack = makeTrack(byId("track"), alone ? layout.posts.slice(Math.max(0, at - 1), at + 2) : layout.posts, goTo);
    Object.keys(line.posts).forEach(showTrack);
  };
  drawTrack();
  addEventListener("resize", drawTrack);
  showDrawer = makeDrawer(here, line.byId.get(line.drill?.post) ?? alone ?? here[0]);
  byId("senders").replaceChildren(...senders(layout));
}

function drawWhenNear() {
  const cardOf = new Map([...cards.values()].map((card) => [card.element, card]));
  const observer = new IntersectionObserver((seen) => seen.forEach((each) => each.isIntersecting && cardOf.get(each.target).draw()), { rootMargin: "900px" });
  [...cards.values()].forEach((card, at) => (at < 6 ? card.draw() : observer.observe(card.element)));
}

function goTo(event, id) {
  event.preventDefault();
  cards.get(id)?.draw();
  cards.get(id)?.element.scrollIntoView({ block: "end" });
}

function senders({ posts, tracks }) {
  const ends = { down: [posts[0], "Send a train from NAME →"], up: [posts.at(-1), "← Send a train from NAME"] };
  return tracks
    .filter((track) => ends[track][0].here)
    .map((track) => {
      const [post, text] = ends[track];
      return button(text.replace("NAME", () => post.name), () => take(`send ${post.id}.${track}.exit`), { class: "send" });
    });
}

function nextHint() {
  const states = Object.entries(line.posts);
  const due = states.filter(([, post]) => post.hint);
  const own = due.filter(([id]) => cards.has(id));
  // Letting a signal fall or a key go cannot wait; a flap can.
  const [id, post] = own.find(([, each]) => !each.hint.step.startsWith("reset")) ?? own[0] ?? due[0] ?? [];
  if (id) return [id, `${own.length ? "Next at" : "Waiting for"} ${nameOf(id)} — ${post.hint.why}`];
  const trains = states.flatMap(([, each]) => Object.values(each.instruments).flatMap((at) => at.trains));
  if (trains.some((train) => train.arrives > now())) return [null, "A train is on its way."];
  const [at, waiting] = states.find(([, each]) => each.waiting) ?? [];
  if (at) return [at, `At ${nameOf(at)} — ${plainly(waiting.waiting)}`];
  if (trains.length) return [null, "Nothing is due until the train moves."];
  return [null, byId("senders").children.length ? "Send a train, and follow the marked parts." : "Nothing is due until a train is offered.", true];
}

function showHint() {
  const [id, text, idle] = nextHint();
  rebuild(byId("hint"), [id, text], () => (cards.has(id) ? html("a", { href: `#post-${id}`, onclick: (event) => goTo(event, id) }, text) : text));
  byId("senders").firstChild?.classList.toggle("hinted", Boolean(idle));
}

function showAlarm() {
  const all = [...cards.keys()].flatMap((id) => line.posts[id].troubles.map((each) => `Alarm at ${nameOf(id)}: ${each}.`));
  setText(byId("alarm"), all.length > 1 ? `${all[0]} (${all.length - 1} more below)` : (all[0] ?? ""));
}

// The apparatus is drawn to fit under the bar, whose height changes with the window and the drill.
function fitUnderTheBar() {
  const measure = () => {
    document.documentElement.style.setProperty("--bar", `${byId("top").offsetHeight}px`);
    document.documentElement.style.setProperty("--header", `${document.querySelector("header").offsetHeight}px`);
  };
  measure();
  addEventListener("resize", measure);
}

function showBreach({ layout, log }) {
  const breach = log.findLast((each) => each.kind === "breach");
  if (!breach || layout || line.drill) return;
  byId("breach")?.remove();
  const element = html("p", { id: "breach", role: "status" }, `Breach ${plainly(breach.text)} `, button("Noted", () => element.remove()));
  byId("top").append(element);
  setTimeout(() => element.remove(), 20000);
}

onChange((message) => {
  const first = !showTrack;
  if (first) build();
  for (const id of Object.keys(message.posts)) {
    cards.get(id)?.show();
    showTrack(id);
  }
  showDrawer(message);
  showBreach(message);
  if (line.drill) showLesson();
  else showHint();
  if (first) fitUnderTheBar();
  showAlarm();
});

const showMute = () => byId("mute").setAttribute("aria-pressed", muted);
byId("mute").addEventListener("click", () => (setMuted(!muted), showMute()));
byId("open-drills").addEventListener("click", chooseDrill);
showMute();
connect();
