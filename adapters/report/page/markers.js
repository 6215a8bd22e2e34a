// Stops on the map: numbered where there is room, else dots, and named where there is more.

const MOST_NUMBERED = 180;
const MOST_NAMED = 70;
const MOST_DOTS = 12000;
const MARKER_RADIUS = 10;
const LONGEST_LABEL = 26;

// The boxes already drawn on, so that no number or name covers another.
class Occupied {
  boxes = [];

  claim(x, y, halfWidth, halfHeight) {
    const overlaps = ([otherX, otherY, width, height]) =>
      Math.abs(x - otherX) < halfWidth + width && Math.abs(y - otherY) < halfHeight + height;
    if (this.boxes.some(overlaps)) return false;
    this.boxes.push([x, y, halfWidth, halfHeight]);
    return true;
  }
}

// The visit that closes a route is drawn where the first is, except in a diagram.
const drawnVisits = (track) => track.visits.length - (track.closed && plan.kind !== "diagram");

function forEachOnScreen(tracks, view, action) {
  for (const track of tracks) {
    for (let step = 0, count = drawnVisits(track); step < count; step++) {
      const x = view.screenX(track.x[step]);
      const y = view.screenY(track.y[step]);
      if (view.shows(x, y, MARKER_RADIUS)) action(track, step, x, y);
    }
  }
}

// Terminals, such as schools and yards, are marked in place of the routes' starts, and always named.
const terminals = new Set(plan.terminals);
// A fleet's route may begin at a stop, and may end or reload at a depot of its own.
const marked = terminals.size ? terminals : plan.bases && new Set(plan.bases);
const isStart = ({ track, step }) =>
  !track.unvisited && (marked ? marked.has(track.visits[step]) : step === 0);

// Holes are drawn to scale; the place that the tool starts from is none.
function trueRadius(track, step, view) {
  const isHole = track.diameter && track.visits[step] !== track.visits[0];
  return isHole ? (track.diameter * view.scale) / 2 : 0;
}

// Returns the visits that were given a number.
function drawStops(pen, view, theme, tracks, count) {
  const visits = [];
  forEachOnScreen(tracks, view, (track, step, x, y) => {
    if (count <= MOST_DOTS || isStart({ track, step })) visits.push({ track, step, x, y });
  });
  const room = Math.min(MOST_NUMBERED, (view.width * view.height) / 1500);
  const occupied = new Occupied();
  const numbered = [...visits.filter(isStart), ...visits.filter((visit) => !isStart(visit))]
    .filter((visit) => !visit.track.unvisited && (count <= room || isStart(visit)))
    .filter(({ step, x, y }) => occupied.claim(x, y, halfWidthOf(step) - 1, MARKER_RADIUS - 1));
  const radius = count <= room ? 3.5 : count < 1500 ? 2.6 : count < 5000 ? 1.8 : 1.2;
  for (const { track, step, x, y } of visits) {
    pen.fillStyle = track.colour;
    pen.beginPath();
    pen.arc(x, y, Math.max(radius, trueRadius(track, step, view)), 0, 2 * Math.PI);
    pen.fill();
  }
  for (const visit of numbered) drawMarker(pen, theme, visit);
  if (count <= Math.min(room, MOST_NAMED) || (plan.kind === "diagram" && view.scale > 70)) {
    const unvisited = visits.filter(({ track }) => track.unvisited);
    for (const { x, y } of unvisited) occupied.claim(x, y, radius, radius);
    for (const visit of [...numbered, ...unvisited]) drawName(pen, view, theme, occupied, visit);
  } else if (terminals.size) {
    const named = numbered.filter(isStart).slice(0, MOST_NAMED);
    const labels = new Occupied();
    for (const visit of named) drawName(pen, view, theme, labels, visit);
  }
  return numbered;
}

const halfWidthOf = (step) => Math.max(MARKER_RADIUS, 3.1 * String(step + 1).length + 3.5);

function drawMarker(pen, theme, visit) {
  const { track, step, x, y } = visit;
  const start = isStart(visit);
  const [halfWidth, halfHeight] = [halfWidthOf(step) + start, MARKER_RADIUS + start];
  pen.beginPath();
  const corner = start ? 5 : halfHeight;
  pen.roundRect(x - halfWidth, y - halfHeight, 2 * halfWidth, 2 * halfHeight, corner);
  pen.lineWidth = 3;
  pen.strokeStyle = theme.paper;
  pen.stroke();
  pen.fillStyle = start ? theme.ink : track.colour;
  pen.fill();
  pen.font = `bold 11px ${FONT}`;
  pen.textAlign = "center";
  pen.fillStyle = start ? theme.paper : "#fff";
  pen.fillText(track.unvisited || (start && terminals.size) ? "" : step + 1, x, y + 0.5);
}

function drawName(pen, view, theme, occupied, { track, step, x, y }) {
  const letters = [...labelOf(track.visits[step])];
  if (letters.length > LONGEST_LABEL) letters.splice(LONGEST_LABEL, Infinity, "…");
  const name = letters.join("");
  pen.font = `11px ${FONT}`;
  pen.textAlign = "center";
  const half = pen.measureText(name).width / 2;
  const beside = half + (track.unvisited ? 4 : halfWidthOf(step)) + 5;
  const spots = [[x + beside, y], [x - beside, y], [x, y - 19], [x, y + 20]];
  const spot = spots
    .slice(plan.kind === "diagram" ? 2 : 0)
    .filter(([across]) => across > half && across < view.width - half)
    .find(([across, down]) => occupied.claim(across, down, half + 2, 7));
  if (spot) haloText(pen, name, ...spot, theme.ink, theme.ground);
}

// In a diagram the length of a leg says nothing, so its cost is written on it.
function drawLegCosts(pen, view, theme, tracks) {
  pen.font = `11px ${FONT}`;
  forEachOnScreen(tracks, view, (track, step, x, y) => {
    if (step === 0) return;
    const [fromX, fromY] = [view.screenX(track.x[step - 1]), view.screenY(track.y[step - 1])];
    const [right, down] = fromY === y ? [0, 14] : [9, 0];
    pen.textAlign = right ? "left" : "center";
    const cost = formatCost(track.legs[step - 1]);
    haloText(pen, cost, (x + fromX) / 2 + right, (y + fromY) / 2 + down, theme.soft, theme.ground);
  });
}
