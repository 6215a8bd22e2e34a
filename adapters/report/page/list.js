// The list of stops, a page at a time. Users' text enters the page only as text nodes.

const PAGE_ROWS = 250;
const PRINTED_ROWS = 5000;

const byId = (id) => document.getElementById(id);

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

// Without case or accents, so that "cafe" finds "Café".
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function detailsOf(track, step, unlisted = []) {
  const place = track.visits[step];
  const id = labelOf(place) === plan.ids[place] ? "" : plan.ids[place];
  const fields = track.fields.map(
    ([label, values]) => !unlisted.includes(label) && values[step] && `${label} ${values[step]}`,
  );
  // Words, such as an address, come first. A bare number means nothing without its header.
  const [words, numbers] = [[], []];
  for (const [label, values] of plan.columns) {
    if (unlisted.includes(label)) continue;
    if (Number.isNaN(+values[place])) words.push(values[place]);
    else if (values[place]) numbers.push(`${label} ${values[place]}`);
  }
  // A crew needs "serve" or "pass through" more than a junction's id.
  const action = track.fields.findIndex(([label]) => label === "Action");
  const first = action < 0 ? [] : [track.fields[action][1][step]];
  if (action >= 0) fields.splice(action, 1);
  return [...first, id, ...fields, ...words, ...numbers].filter(Boolean);
}

function directionsFrom({ track, step }) {
  if (!track.links?.[step]) return "";
  const [last, url] = track.links[step];
  const link = element("a", `Directions ${step + 1}–${last + 1}`);
  link.title = "Opens Google Maps";
  return Object.assign(link, { href: url, target: "_blank", rel: "noreferrer" });
}

class StopList {
  tracks = [];
  visits = [];
  first = 0;
  chosen = null;
  body = document.querySelector("tbody");

  constructor({ onPick, onHover }) {
    Object.assign(this, { onPick, onHover });
    byId("search").oninput = () => this.show(this.tracks);
    byId("previous").onclick = () => this.turnTo(this.first - PAGE_ROWS);
    byId("next").onclick = () => this.turnTo(this.first + PAGE_ROWS);
    byId("leg-heading").textContent = plan.routes.length ? `Leg ${plan.unit}` : "";
    byId("running-heading").textContent = plan.routes.length ? "Running" : "";
    addEventListener("beforeprint", () => this.render(PRINTED_ROWS));
    addEventListener("afterprint", () => this.render());
  }

  show(tracks) {
    const wanted = folded(byId("search").value.trim());
    const matches = (track, step) =>
      folded([labelOf(track.visits[step]), ...detailsOf(track, step)].join("\n")).includes(wanted);
    this.tracks = tracks;
    this.visits = [];
    for (const track of tracks) {
      for (let step = 0; step < track.visits.length; step++) {
        if (!wanted || matches(track, step)) this.visits.push({ track, step });
      }
    }
    const order = plan.routes.length ? "In travel order" : "As given";
    byId("count").textContent = wanted ? `${formatCount(this.visits.length)} found` : order;
    this.turnTo(0);
  }

  turnTo(first) {
    this.first = first;
    this.render();
    byId("scroller").scrollTop = 0;
  }

  render(rows = PAGE_ROWS) {
    const page = this.visits.slice(this.first, this.first + rows);
    const [last, total] = [this.first + page.length, this.visits.length];
    this.body.replaceChildren(...page.map((visit) => this.row(visit)));
    byId("pager").hidden = page.length === total;
    byId("previous").disabled = this.first === 0;
    byId("next").disabled = last === total;
    const [from, to, of] = [this.first + 1, last, total].map(formatCount);
    byId("range").textContent = `${from}–${to} of ${of}`;
  }

  row(visit) {
    const { track, step } = visit;
    const number = element("b", track.unvisited ? "–" : step + 1);
    number.style.background = track.colour;
    const details = element("small", detailsOf(track, step, plan.unlisted).join(" · "));
    const travelled = step > 0 && !track.unvisited;
    const costs = travelled ? [track.legs[step - 1], track.running[step]] : [null, null];
    const row = element(
      "tr",
      element("td", number),
      element("td", labelOf(track.visits[step]), details, directionsFrom(visit)),
      ...costs.map((cost) => element("td", formatCost(cost))),
    );
    const startsRoute = step === 0 && track.name && this.tracks.length > 1;
    if (startsRoute) row.cells[1].prepend(element("em", track.name));
    row.tabIndex = 0;
    row.classList.toggle("chosen", this.isChosen(visit));
    row.onclick = () => this.onPick(visit);
    row.onkeydown = (event) => event.key === "Enter" && this.onPick(visit);
    row.onmouseenter = () => this.onHover(visit);
    row.onmouseleave = () => this.onHover(null);
    return row;
  }

  isChosen({ track, step }) {
    return track === this.chosen?.track && step === this.chosen.step;
  }

  // Marks a visit, and brings it into the list's window without scrolling the page.
  choose(visit) {
    this.chosen = visit;
    this.body.querySelector(".chosen")?.classList.remove("chosen");
    const position = this.visits.findIndex((each) => this.isChosen(each));
    if (position < 0) return;
    const first = position - (position % PAGE_ROWS);
    if (first !== this.first) this.turnTo(first);
    const [row, scroller] = [this.body.children[position - first], byId("scroller")];
    row.classList.add("chosen");
    const offset = row.offsetTop - scroller.scrollTop;
    if (offset < 30 || offset + row.offsetHeight > scroller.clientHeight) {
      scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2;
    }
  }
}
