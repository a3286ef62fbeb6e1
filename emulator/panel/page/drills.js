// Choosing a drill, being led through it, and the debrief.

import { button, byId, html, rebuild } from "./dom.js";
import { line, nameOf, plainly, post, take } from "./line.js";

export async function chooseDrill() {
  const dialog = byId("drills");
  const { drills } = await (await fetch("/api/drills")).json();
  const begin = async (name, id) => {
    const { url } = await post("/api/drills", { name, post: id });
    if (url) location.assign(url);
  };
  dialog.replaceChildren(
    html("div", { class: "head" }, html("h2", {}, "Drills"), button("Close", () => dialog.close())),
    html("p", {}, "Choose the post that you will work; the others are played. A drill runs on a practice line, and moves nothing on this one. Seals and working by hand are under Instructor."),
    html("ul", { class: "rows" }, drills.map(({ name, title, source, posts }) =>
      html("li", {},
        html("div", {}, html("b", {}, title), html("small", {}, source)),
        html("span", {}, Object.entries(posts).map(([id, place]) => button(place, () => begin(name, id), { "aria-label": `${title}, at ${place}` }))),
      ),
    )),
  );
  dialog.showModal();
}

export function showLesson() {
  const { drill } = line;
  const element = byId("lesson");
  element.hidden = false;
  rebuild(element, drill, () => [
    html("div", { class: "head" },
      html("h2", {}, drill.title, html("small", {}, `${drill.source} · you are at ${nameOf(drill.post)}`)),
      html("progress", { value: drill.done, max: drill.length, "aria-label": "Progress" }),
    ),
    drill.debrief ? debrief(drill) : underWay(drill),
  ]);
}

function underWay({ story, due: steps, held_up }) {
  const tell = (wish) => () => post("api/tutor", { do: wish });
  const due = steps.join("; ");
  const answer = due && html("details", {}, html("summary", {}, "What is due?"), html("code", {}, due), " ", button("Do it for me", () => steps.forEach(take)));
  return [
    html("p", { role: "status" }, story, " ", due && html("b", { class: "turn" }, "Your move."), held_up && html("b", {}, `Held up: ${held_up}.`)),
    html("div", { class: "choices" }, answer, (due || held_up) && button("Skip", tell("skip")), button("Finish", tell("finish"))),
  ];
}

function debrief({ debrief: { breaches, missed }, done, length }) {
  const count = breaches.length === 1 ? "1 breach" : `${breaches.length || "no"} breaches`;
  return html("div", { class: "debrief", role: "status" },
    html("h3", {}, `Debrief: ${count}${done < length ? ", and the drill was ended early" : ""}`),
    html("ul", {}, breaches.map((each) => html("li", {}, plainly(each))), missed.map((each) => html("li", {}, "Left out: ", html("code", {}, each)))),
    button("Another drill", chooseDrill),
  );
}
