// Places the boxes of a graph, by stress majorization (Gansner, Koren and North, 2004): each
// pair should be as far apart on the page as it is along the links.

const ROUNDS = 120;
const MARGIN = 12;

function distances(count, links) {
  const all = Array.from({ length: count }, (_, a) =>
    Array.from({ length: count }, (_, b) => (a === b ? 0 : Infinity)));
  for (const [a, b, length] of links) all[a][b] = all[b][a] = Math.min(all[a][b], length);
  for (const [via, onward] of all.entries()) {
    for (const row of all) row.forEach((known, to) => (row[to] = Math.min(known, row[via] + onward[to])));
  }
  return all;
}

function relax(points, wanted) {
  let stress = 0;
  for (let round = 0; round < ROUNDS; round++) {
    stress = 0;
    points.forEach((point, a) => {
      let [x, y, weights] = [0, 0, 0];
      points.forEach((other, b) => {
        if (a === b) return;
        const [dx, dy, weight] = [point.x - other.x, point.y - other.y, wanted[a][b] ** -2];
        const apart = Math.hypot(dx, dy) || 1;
        x += weight * (other.x + (wanted[a][b] * dx) / apart);
        y += weight * (other.y + (wanted[a][b] * dy) / apart);
        weights += weight;
        stress += weight * (apart - wanted[a][b]) ** 2;
      });
      if (weights > 0) [point.x, point.y] = [x / weights, y / weights];
    });
  }
  return stress;
}

/** Pushes boxes off the links that would pass behind them, and so seem to end there. */
function clear(boxes, links) {
  for (const [a, b] of links.map((link) => [boxes[link[0]], boxes[link[1]]])) {
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [alongX, alongY] = [(b.x - a.x) / length, (b.y - a.y) / length];
    for (const box of boxes.filter((other) => other !== a && other !== b)) {
      const [x, y] = [box.x - a.x, box.y - a.y];
      const [along, across] = [x * alongX + y * alongY, y * alongX - x * alongY];
      const over = (box.width * Math.abs(alongY) + box.height * Math.abs(alongX)) / 2 + MARGIN / 2 - Math.abs(across);
      if (along < 0 || along > length || over < 0) continue;
      for (const [moved, share] of [[box, 0.5], [a, -0.25], [b, -0.25]]) {
        const push = (across < 0 ? -over : over) * share;
        moved.x -= push * alongY;
        moved.y += push * alongX;
      }
    }
  }
}

/** Pushes boxes apart until none covers another. */
function separate(boxes) {
  for (let round = 0, isClear = false; round < 300 && !isClear; round++) {
    isClear = true;
    for (const [at, a] of boxes.entries()) {
      for (const b of boxes.slice(0, at)) {
        const overX = (a.width + b.width) / 2 + MARGIN - Math.abs(a.x - b.x);
        const overY = (a.height + b.height) / 2 + MARGIN - Math.abs(a.y - b.y);
        if (overX <= 0 || overY <= 0) continue;
        const [axis, over] = overX < overY ? ["x", overX] : ["y", overY];
        const push = (a[axis] < b[axis] ? -1 : 1) * (over / 2 + 0.5);
        a[axis] += push;
        b[axis] -= push;
        isClear = false;
      }
    }
  }
}

/**
 * Gives each box of a connected graph an `x` and a `y`. A link is [from, to, length]. A box that
 * has a `home` starts there, so that the picture changes no more than it must.
 */
export function arrange(boxes, links, stretch) {
  const wanted = distances(boxes.length, links);
  const attempts = [0, 1, 2, 3, 4, 5].map((attempt) => {
    const points = boxes.map((box, at) => {
      const angle = at * (attempt ? 0.9 + attempt * 0.5 : (2 * Math.PI) / boxes.length);
      const fresh = { x: wanted[0][at] * Math.cos(angle), y: wanted[0][at] * Math.sin(angle) };
      return { ...((attempt === 0 && box.home) || fresh) };
    });
    return { points, stress: relax(points, wanted) * (attempt ? 1.1 : 1) + attempt * 0.01 };
  });
  const { points } = attempts.reduce((best, other) => (other.stress < best.stress ? other : best));
  boxes.forEach((box, at) => {
    box.home = { x: points[at].x - points[0].x, y: points[at].y - points[0].y };
    [box.x, box.y] = [box.home.x * stretch, box.home.y];
  });
  for (let round = 0; round < 20; round++) {
    clear(boxes, links);
    separate(boxes);
  }
}
