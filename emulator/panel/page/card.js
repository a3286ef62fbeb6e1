// One post on the page. Its apparatus is drawn only when it first comes near the screen.

import { drawApparatus } from "./apparatus.js";
import { button, html, rebuild, setText } from "./dom.js";
import { ask, line, plainly, shown, take } from "./line.js";
import { telephone } from "./telephone.js";

// Steps that a hint may call for, but that have no part of the apparatus to point at.
const HAS_A_PART = /^(clear|restore|press|release|crank|reset) /;

export function makeCard(post, alone) {
  const shows = [];
  const title = html("h2", {}, alone || line.drill ? post.name : html("a", { href: `?post=${encodeURIComponent(post.id)}`, title: "Show this post alone" }, post.name));
  const subtitle = html("p", {}, post.station ? "Station" : ["Intermediate post · ", html("i", { lang: "da" }, "Mellemblokpost")], " · ", html("code", {}, post.id));
  const head = html("div", { class: "head" }, html("div", {}, title, subtitle), !line.drill && automaticSwitch(post, shows));
  const element = html("article", { class: "post", id: `post-${post.id}`, "aria-label": post.name }, head);
  const show = () => shows.forEach((each) => each());
  let drawn = false;
  const draw = () => {
    if (drawn) return;
    drawn = true;
    element.append(advice(post, element, shows), drawApparatus(post, shows), alarms(post, shows), telephone(post, shows));
    element.classList.add("drawn");
    show();
  };
  show();
  return { element, show, draw };
}

function automaticSwitch(post, shows) {
  const input = html("input", { type: "checkbox", role: "switch", "aria-label": `Automatic signalman at ${post.name}`, disabled: Boolean(post.why_not_automatic) });
  input.addEventListener("change", async () => {
    if (!(await ask({ post: post.id, on: input.checked }))) input.checked = line.posts[post.id].automatic;
  });
  let known;
  shows.push(() => {
    if (known !== line.posts[post.id].automatic) input.checked = known = line.posts[post.id].automatic;
  });
  return html("label", { class: "switch", title: post.why_not_automatic }, "Automatic", input);
}

function advice(post, card, shows) {
  const text = html("span");
  const offer = html("span");
  const element = html("p", { class: "advice" }, text, offer);
  shows.push(() => {
    const state = line.posts[post.id];
    const hint = line.drill ? null : state.hint;
    const role = line.drill && (line.drill.post === post.id ? "You work this post." : "This post is played.");
    setText(text, role || hint?.why || (state.waiting && plainly(state.waiting)) || (state.automatic ? "The automatic signalman is on duty." : "Nothing is due here."));
    element.classList.toggle("due", Boolean(hint) || line.drill?.post === post.id);
    const step = hint && !HAS_A_PART.test(hint.step) ? hint.step : state.danger && `looked-into ${post.id}`;
    rebuild(offer, step, () => step && button(step.startsWith("looked") ? "Danger looked into" : "Do so", () => take(step)));
    for (const control of card.querySelectorAll(".control")) control.classList.toggle("hinted", control.steps.includes(hint?.step));
  });
  return element;
}

function alarms(post, shows) {
  const element = html("ul", { class: "alarms", "aria-live": "polite" });
  shows.push(() => {
    const state = line.posts[post.id];
    const lines = state.troubles.map((each) => ["alarm", `Alarm: ${each}.`]);
    if (state.danger) lines.push(["alarm", "Danger call: all signals to stop until it is looked into."]);
    for (const { name, track, kind } of post.instruments) {
      const working = shown(`${name}.working`);
      const what = state.instruments[name].obstructions.map((each) => each || "no detail").join("; ");
      if (shown(`${name}.reminder`) === "on") lines.push(["sign", `${what ? `Obstruction (${what})` : "Possession"}: ${track} ${kind}`]);
      if (working !== "block") lines.push(["sign", `${working === "single_line" ? "Single-line" : "Station-distance"} working: ${track} ${kind}`]);
    }
    rebuild(element, lines, () => lines.map(([kind, text]) => html("li", { class: kind }, text)));
  });
  return element;
}
